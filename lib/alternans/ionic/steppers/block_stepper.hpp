#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/steppers/block_state.hpp"
#include "alternans/ionic/steppers/spans.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

/// What is done to the blocks of any tissue in a long step, and all that the detector is told of
/// it. Long steps are numbered from the start of their span. It does not communicate.
class BlockStepper {
 public:
  BlockStepper(const Geometry& geometry, const CellParameters& parameters);

  const Geometry& geometry() const { return geometry_; }
  const CellParameters& parameters() const { return parameters_; }
  const CellCode& code() const { return parameters_.code(); }
  const BlockRows& rows() const { return parameters_.layout().rows; }
  BlockState& state() { return state_; }
  const BlockState& state() const { return state_; }

  /// If there are `activation_shifts` [ms], it leaves the tangent of each slot's activation there.
  void begin_span(const Span& span, const StepSizes& sizes, const VoltageTables& tables,
                  Detector& detector, double* activation_shifts);
  const Span& span() const { return span_; }
  const StepSizes& sizes() const { return sizes_; }
  /// [ms] from the present.
  double time_of(std::int64_t number) const {
    return span_.start + static_cast<double>(number) * sizes_.long_step;
  }
  bool is_stimulated(std::int64_t number) const { return stimulus_left(number) > 0; }
  /// [mV/ms] The span's stimulus in each stored slot.
  const float* currents() const { return currents_.block(0)->cell; }
  /// If a band resolves the fronts: a bit for each cell of a stored tile at the edge of that.
  unsigned rim_of_stimulus(std::ptrdiff_t block) const { return rim_[block]; }
  /// The slots of these blocks that are rising or being stimulated at the start of a step, in order
  /// and until the next call.
  std::span<const std::ptrdiff_t> find_rising(const Blocks& blocks, std::int64_t number);

  /// The calls below are for this step.
  void turn_to(std::int64_t number);
  std::int64_t number() const { return number_; }
  const LongStep& step() const { return step_; }
  /// [mV/ms] Where the caller must put the LongStep's diffusion.
  float* diffusion() { return diffusion_.cells(); }

  /// `idle` is that of a LongStep.
  void step_quiet(Blocks blocks, unsigned idle = 0);
  /// For a window that starts at block 0. The caller adds the arrays for its results.
  FrontStep front_step();
  /// Prepares the next step of a block that a window has stepped, and shows the detector what the
  /// cells in `lanes` did.
  void conclude_front(std::ptrdiff_t block, const SteppedBlock& stepped, unsigned lanes = ~0U);
  /// Says that a block is about to be concluded.
  [[gnu::always_inline]] void expect(std::ptrdiff_t block) const {
    for (auto slot = block * block_cells; slot < (block + 1) * block_cells; ++slot)
      detector_->expect(slot);
  }
  /// Once these blocks have taken the step.
  void finish(const Blocks& blocks);
  /// Shows the detector what quiet blocks have done. It must come before their next step.
  void report_events();

 private:
  /// [ms]
  double stimulus_left(std::int64_t number) const {
    return span_.start + span_.stimulus.duration - time_of(number);
  }
  void note_shift(const SteppedBlock& stepped, int lane, double& shift) const;

  const Geometry& geometry_;
  const CellParameters& parameters_;
  BlockState state_;
  BlockArray diffusion_;
  BlockArray currents_;
  std::vector<std::uint16_t> rim_;
  Pulse pulse_;  // that those two hold
  std::unique_ptr<EventBuffer> events_;

  // Of one span.
  Span span_;
  StepSizes sizes_;
  std::vector<Substep> unstimulated_;
  Detector* detector_ = nullptr;
  double* activation_shifts_ = nullptr;

  // Of one step.
  std::int64_t number_ = 0;
  LongStep step_;
  std::vector<Substep> stimulated_;
  std::vector<std::ptrdiff_t> rising_;
  std::vector<double> samples_;
};

}  // namespace alternans::ionic
