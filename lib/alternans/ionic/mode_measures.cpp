#include "alternans/ionic/mode_measures.hpp"

#include <cmath>
#include <utility>

namespace alternans::ionic {
namespace {

/// How many stimuli come before the wave reaches a point, from the `times` at which each point is
/// activated within a beat. It goes there from the site along x, then y, then z.
int beats_on_the_way(const Grid& grid, const std::vector<double>& times, std::int64_t site,
                     std::int64_t point, double period, std::vector<int>& known) {
  std::vector<std::int64_t> path;
  const Index start = grid.index_of(site);
  for (Index index = grid.index_of(point); point != site && known[point] < 0;
       point = grid.point_at(index)) {
    path.push_back(point);
    const int axis = index[2] != start[2] ? 2 : index[1] != start[1] ? 1 : 0;
    index[axis] += index[axis] < start[axis] ? 1 : -1;
  }
  int beats = point == site ? 0 : known[point];
  for (; !path.empty(); point = path.back(), path.pop_back()) {
    beats += static_cast<int>(std::lround((times[point] - times[path.back()]) / period));
    known[path.back()] = beats;
  }
  return beats;
}

}  // namespace

MeasureShifts::MeasureShifts(Stepper& stepper, const CellLayout& layout, const CellOrder& order,
                             double threshold)
    : stepper_(stepper),
      layout_(layout),
      order_(order),
      threshold_(threshold),
      cells_(order.cells()),
      activation_shifts_(order.slots()),
      highest_calcium_(order.cells(), -infinity) {
  stepper_.note_activation_shifts(activation_shifts_.data());
}

// A change dV moves a crossing by -dV / V'. A peak changes as the calcium does at the peak's time.
void MeasureShifts::observe(double time) {
  const int tangent = layout_.rows.variables();
  Sample now{time, stepper_.sample(0), stepper_.sample(tangent), stepper_.sample(layout_.calcium()),
             stepper_.sample(tangent + layout_.calcium())};
  for (std::size_t k = 0; k < last_.v.size(); ++k) {
    Cell& cell = cells_[k];
    const double rise = now.v[k] - last_.v[k];
    if (last_.v[k] < threshold_ && now.v[k] >= threshold_) cell.activation.time = time;
    if (last_.v[k] >= threshold_ && now.v[k] < threshold_) {
      const double part = (threshold_ - last_.v[k]) / rise;
      cell.repolarisation = {
          std::lerp(last_.time, time, part),
          -std::lerp(last_.v_change[k], now.v_change[k], part) * (time - last_.time) / rise};
    }
    if (now.v[k] >= threshold_ && now.calcium[k] > highest_calcium_[k]) {
      highest_calcium_[k] = now.calcium[k];
      cell.calcium_peak = {time, now.calcium_change[k] / now.calcium[k]};
    }
  }
  last_ = std::move(now);
}

std::vector<MeasureShifts::Cell> MeasureShifts::cells() const {
  std::vector<Cell> all = cells_;
  order_.each_cell(
      [&](auto cell, auto slot) { all[cell].activation.change = activation_shifts_[slot]; });
  return all;
}

// What a cell does n beats later is the multiplier^n times what it does now. A wave takes some
// beats to reach a far cell, and what came before a cell's activation belongs to the wave before.
ModeProfile profile_of_wave(const Domain& domain, std::int64_t site,
                            const std::vector<MeasureShifts::Cell>& real,
                            const std::vector<MeasureShifts::Cell>& imaginary,
                            std::complex<double> multiplier, double period) {
  std::vector<double> local_times;
  local_times.reserve(real.size());
  for (const MeasureShifts::Cell& cell : real) local_times.push_back(cell.activation.time);
  const std::vector<double> times = domain.ranks().concatenate(domain.gather(local_times));

  ModeProfile profile;
  std::vector<int> known(times.size(), -1);
  for (std::int64_t k = 0; k < domain.local_points(); ++k) {
    const std::complex<double> delay =
        std::pow(multiplier,
                 beats_on_the_way(domain.grid(), times, site, domain.point_of(k), period, known));
    const MeasureShifts::Cell& cell = real[k];
    const auto of_this_wave = [&](auto member) {
      const std::complex change((cell.*member).change, (imaginary[k].*member).change);
      return change * delay * ((cell.*member).time < cell.activation.time ? multiplier : 1);
    };
    using Cell = MeasureShifts::Cell;
    const double apd = std::fmod(cell.repolarisation.time - cell.activation.time + period, period);
    profile.c.push_back(of_this_wave(&Cell::calcium_peak));
    profile.a.push_back((of_this_wave(&Cell::repolarisation) - of_this_wave(&Cell::activation)) /
                        apd);
  }
  return profile;
}

}  // namespace alternans::ionic
