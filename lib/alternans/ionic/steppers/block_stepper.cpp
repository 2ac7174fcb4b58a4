#include "alternans/ionic/steppers/block_stepper.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {

BlockStepper::BlockStepper(const Geometry& geometry, const CellParameters& parameters)
    : geometry_(geometry),
      parameters_(parameters),
      state_(geometry, parameters),
      diffusion_(rows().planes * state_.prediction(0).apart() / block_cells, 1),
      currents_(geometry.stored_blocks().end, 1),
      events_(std::make_unique_for_overwrite<EventBuffer>()) {
  events_->count = 0;
}

void BlockStepper::begin_span(const Span& span, const StepSizes& sizes, const VoltageTables& tables,
                              Detector& detector, double* activation_shifts) {
  span_ = span;
  sizes_ = sizes;
  unstimulated_ = front_schedule(sizes, 0);
  detector_ = &detector;
  activation_shifts_ = activation_shifts;
  step_ = {.tables = tables.view(),
           .constants = parameters_.rows(),
           .control = sizes.control,
           .state = state_.rows(),
           .diffusion = diffusion(),
           .predicted_apart = state_.prediction(0).apart(),
           .level = state_.levels(),
           .bounds = detector.bounds(),
           .events = events_.get(),
           .prefetches = geometry_.tiling() != nullptr};
  const Pulse& pulse = span.stimulus;
  if (pulse.duration > 0 && std::exchange(pulse_, pulse) != pulse) {
    geometry_.lay_out(pulse, currents_.cells());
    if (sizes.band.steps > 0) rim_ = geometry_.rim_of(pulse);
  }
}

std::span<const std::ptrdiff_t> BlockStepper::find_rising(const Blocks& blocks,
                                                          std::int64_t number) {
  float* const timer = state_.prediction(number).timer();
  const std::ptrdiff_t end =
      is_stimulated(number) ? blocks.end * block_cells : blocks.begin * block_cells;
  for (std::ptrdiff_t slot = blocks.begin * block_cells; slot < end; ++slot) {
    const bool is_at_edge =
        !rim_.empty() && (rim_[slot / block_cells] >> slot % block_cells & 1U) != 0;
    if (currents()[slot] != 0 || is_at_edge) timer[slot] = StepControl::release_time;
  }
  rising_.resize(std::max(std::ssize(rising_), blocks.size() * block_cells));
  return std::span(rising_).first(code().tissue().list_rising(timer, blocks, rising_.data()));
}

void BlockStepper::turn_to(std::int64_t number) {
  Prediction& now = state_.prediction(number);
  Prediction& next = state_.prediction(number + 1);
  number_ = number;
  step_.predicted = now.voltage();
  step_.next_predicted = next.voltage();
  step_.timer = now.timer();
  step_.next_timer = next.timer();
  step_.time = time_of(number);
}

void BlockStepper::step_quiet(Blocks blocks, unsigned idle) {
  if (blocks.empty()) return;
  const ProfiledActivity profiled(Activity::quiet_blocks);
  step_.idle = idle;
  while (!blocks.empty()) {
    blocks.begin = code().kernels().step_quiet(step_, blocks);
    if (events_->count >= EventBuffer::full) report_events();
  }
}

void BlockStepper::report_events() {
  constexpr std::size_t ahead = 12;
  const std::span events(events_->events, std::exchange(events_->count, 0));
  for (std::size_t k = 0; k < events.size(); ++k) {
    if (step_.prefetches) detector_->expect(events[std::min(k + ahead, events.size() - 1)].slot);
    detector_->observe(events[k].slot, events[k].step);
  }
}

FrontStep BlockStepper::front_step() {
  if (is_stimulated(number_)) stimulated_ = front_schedule(sizes_, stimulus_left(number_));
  return {.tables = step_.tables,
          .constants = step_.constants,
          .tolerances = step_.control.front,
          .state = step_.state,
          .schedule = is_stimulated(number_) ? stimulated_ : unstimulated_,
          .pool_steps = sizes_.pool_steps,
          .front_steps = sizes_.front_steps,
          .stimulus = currents()};
}

// A change dV moves a crossing by -dV / V'. The foot of an upstroke is nearly an exponential, over
// which that ratio is constant, and whose mean between two samples is their logarithmic mean.
void BlockStepper::note_shift(const SteppedBlock& stepped, int lane, double& shift) const {
  const double threshold = detector_->threshold();
  const auto tangent_at = [&](int sample) {
    return sample == 0
               ? stepped.before[rows().in_plane()].cell[lane]
               : stepped
                     .history[(stepped.front_steps + sample - 1) * stepped.history_stride + lane];
  };
  for (int k = 0; k < stepped.front_steps; ++k) {
    if (!(samples_[k] < threshold && samples_[k + 1] >= threshold)) continue;
    const double first = tangent_at(k);
    const double second = tangent_at(k + 1);
    const double ratio = second / first;
    const double mean = ratio > 1.01 ? (second - first) / std::log(ratio) : (first + second) / 2;
    shift = -mean * sizes_.step(front_level) / (samples_[k + 1] - samples_[k]);
  }
}

void BlockStepper::conclude_front(std::ptrdiff_t block, const SteppedBlock& stepped,
                                  unsigned lanes) {
  samples_.resize(stepped.front_steps + 1);
  for (lanes &= code().kernels().conclude_front(step_, block, stepped); lanes != 0;
       lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const auto at_ends = [&](int row) {
      return std::array<double, 2>{stepped.before[row].cell[lane], stepped.after[row].cell[lane]};
    };
    std::array<double, 2> calcium = at_ends(rows().pool(0));
    if (!rows().is_buffered(rows().pool(0))) {
      const std::array<double, 2> increments = at_ends(rows().increment(rows().pool(0)));
      calcium = {calcium[0] + increments[0], calcium[1] + increments[1]};
    }
    samples_[0] = stepped.before[0].cell[lane];
    for (int done = 0; done < stepped.front_steps; ++done) {
      samples_[done + 1] = stepped.history[done * stepped.history_stride + lane];
    }
    if (activation_shifts_ != nullptr) {
      note_shift(stepped, lane, activation_shifts_[block * block_cells + lane]);
    }
    detector_->observe(
        block * block_cells + lane,
        SampledStep{step_.time, sizes_.long_step, samples_, stepped.highest_inward[lane], calcium,
                    at_ends(rows().pool_slope(0))});
  }
}

// Now and then the increments are added to their variables, so that they stay small.
void BlockStepper::finish(const Blocks& blocks) {
  constexpr std::int64_t folding_period = 32;
  if ((number_ + 1) % folding_period == 0)
    code().tissue().fold_increments(state_.rows(), rows(), blocks);
}

}  // namespace alternans::ionic
