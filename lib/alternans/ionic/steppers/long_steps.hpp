#pragma once

#include <cstdint>
#include <memory>

#include "alternans/ionic/steppers/block_stepper.hpp"

namespace alternans::ionic {

class FinePoints;

/// The order in which a rank takes its blocks through their long steps. It sorts them into quiet
/// ones and fronts, and brings each what it reads of its neighbours. Its calls are collective.
class LongSteps {
 public:
  virtual ~LongSteps() = default;

  /// After that of the BlockStepper.
  virtual void begin_span() = 0;
  virtual void take(std::int64_t first, std::int64_t end) = 0;
  /// Null if the fronts are on the grid.
  virtual FinePoints* fine_points() const { return nullptr; }
};

/// A cable's long step lasts only microseconds, so its ranks run ahead of each other.
std::unique_ptr<LongSteps> make_cable_steps(BlockStepper& stepper, bool resolves_fronts);
/// The ranks of a sheet or a slab take each step together.
std::unique_ptr<LongSteps> make_tile_steps(BlockStepper& stepper);

}  // namespace alternans::ionic
