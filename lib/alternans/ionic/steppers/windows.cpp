#include "alternans/ionic/steppers/windows.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {

Windows::Windows(const CableGeometry& geometry, const CellParameters& parameters,
                 const Fronts& fronts)
    : geometry_(geometry),
      parameters_(parameters),
      fronts_(fronts),
      code_(parameters.code()),
      row_(parameters.layout().rows) {}

void Windows::step(const Blocks& front, const LongStep& step, std::int64_t number) {
  const ProfiledActivity profiled(Activity::fronts);
  const int rows = row_.count();
  before_.assign(step.state + front.begin * rows, step.state + front.end * rows);
  const Blocks local = front.within({0, geometry_.blocks()});
  Blocks solved;
  for (std::ptrdiff_t block = local.begin; block < local.end; ++block) {
    const Blocks window = Fronts::window_of(block, front);
    const Task task{front, window, block, &before_[(window.begin - front.begin) * rows], number};
    if (std::exchange(solved, window) != window) solve(task, step);
    take_block(task, step);
  }
  end_front(front, number);
}

FrontStep Windows::short_steps(const LongStep& step) const {
  return {.tables = step.tables,
          .constants = {},
          .pool_steps = sizes_.pool_steps,
          .front_steps = sizes_.front_steps,
          .upstroke_steps = sizes_.upstroke_steps,
          .stimulus_steps =
              static_cast<float>(fronts_.stimulus_left(step.time) / sizes_.step(upstroke_level))};
}

// A change dV moves a crossing by -dV / V'. The foot of an upstroke is nearly an exponential, over
// which that ratio is constant, and whose mean between two samples is their logarithmic mean.
void Windows::note_shift(const SteppedBlock& stepped, int lane, double threshold,
                         double& shift) const {
  const auto tangent_at = [&](int sample) {
    return sample == 0
               ? stepped.before[row_.in_plane()].cell[lane]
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

void Windows::conclude(std::ptrdiff_t block, const SteppedBlock& stepped, unsigned lanes,
                       const LongStep& step) {
  samples_.resize(stepped.front_steps + 1);
  for (lanes &= code_.conclude_front(step, block, stepped); lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const auto at_ends = [&](int row) {
      return std::array<double, 2>{stepped.before[row].cell[lane], stepped.after[row].cell[lane]};
    };
    std::array<double, 2> calcium = at_ends(row_.pool(0));
    if (!row_.is_buffered(row_.pool(0))) {
      const std::array<double, 2> increments = at_ends(row_.increment(row_.pool(0)));
      calcium = {calcium[0] + increments[0], calcium[1] + increments[1]};
    }
    samples_[0] = stepped.before[0].cell[lane];
    for (int done = 0; done < stepped.front_steps; ++done) {
      samples_[done + 1] = stepped.history[done * stepped.history_stride + lane];
    }
    if (step.activation_shift != nullptr) {
      note_shift(stepped, lane, step.detector->threshold(),
                 step.activation_shift[block * block_cells + lane]);
    }
    step.detector->observe(
        block * block_cells + lane,
        SampledStep{step.time, sizes_.long_step, samples_, stepped.highest_inward[lane], calcium,
                    at_ends(row_.pool_slope(0))});
  }
}

}  // namespace alternans::ionic
