#pragma once

#include <cstdint>
#include <memory>

#include "alternans/ionic/steppers/block_stepper.hpp"
#include "alternans/ionic/steppers/stepper.hpp"

namespace alternans::ionic {

/// The order in which a rank takes its blocks through their long steps. It sorts them into quiet
/// ones and fronts, and brings each what it reads of its neighbours. Its calls are collective.
class LongSteps {
 public:
  virtual ~LongSteps() = default;

  /// After that of the BlockStepper.
  virtual void begin_span() = 0;
  virtual void take(std::int64_t first, std::int64_t end) = 0;
  virtual void end_span() = 0;

  /// Between spans: the fine points of its fronts, if it resolves them.
  virtual void save(State& state, FineForm form) const = 0;
  virtual void restore(const State& state) = 0;
};

/// A cable's long step lasts only microseconds, so its ranks run ahead of each other.
std::unique_ptr<LongSteps> make_cable_steps(BlockStepper& stepper, bool resolves_fronts);
/// The ranks of a sheet or a slab take each step together.
std::unique_ptr<LongSteps> make_tile_steps(BlockStepper& stepper, bool resolves_fronts);

}  // namespace alternans::ionic
