#pragma once

#include <cstdint>
#include <memory>

#include "alternans/ionic/steppers/block_state.hpp"
#include "alternans/ionic/steppers/spans.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

class CableGeometry;
class SheetGeometry;

/// The part of the multirate stepper that knows the geometry. It sorts the blocks of each long step
/// into quiet ones and fronts, and brings each what it reads of its neighbours. Long steps are
/// numbered from the start of their span. Its calls are collective.
class LongSteps {
 public:
  virtual ~LongSteps() = default;

  /// `step` has all that the steps of the span share.
  void begin_span(const LongStep& step, const StepSizes& sizes, const Span& span) {
    step_ = step;
    sizes_ = sizes;
    span_ = span;
    prepare();
  }
  /// [ms] from the present.
  double time_of(std::int64_t number) const {
    return span_.start + static_cast<double>(number) * sizes_.long_step;
  }
  virtual void take(std::int64_t first, std::int64_t end) = 0;

  virtual void end_span() {}
  /// After a change of the cells' parameters or of the diffusion.
  virtual void forget_parameters() {}
  virtual void save(State& /*state*/) const {}
  virtual void restore(const State& /*state*/) {}

 protected:
  LongSteps(const CellCode& code, BlockState& state) : code_(code), state_(state) {}

  virtual void prepare() = 0;
  /// Points `step_` at what this step reads and writes.
  void turn_to(std::int64_t number);
  void step_quiet(const Blocks& blocks) const;
  /// Once these blocks have taken the step.
  void finish(const Blocks& blocks, std::int64_t number) const;

  const CellCode& code_;
  BlockState& state_;
  LongStep step_;
  StepSizes sizes_;
  Span span_;
};

std::unique_ptr<LongSteps> make_cable_steps(const CableGeometry& geometry,
                                            const CellParameters& parameters, BlockState& state,
                                            bool resolves_fronts);
std::unique_ptr<LongSteps> make_sheet_steps(const SheetGeometry& geometry,
                                            const CellParameters& parameters, BlockState& state);

}  // namespace alternans::ionic
