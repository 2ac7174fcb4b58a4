#include "alternans/ionic/mode_measures.hpp"

#include <cmath>
#include <utility>

namespace alternans::ionic {

MeasureShifts::MeasureShifts(Stepper& stepper, const CellLayout& layout, std::ptrdiff_t cells,
                             double threshold)
    : stepper_(stepper),
      layout_(layout),
      threshold_(threshold),
      cells_(cells),
      activation_shifts_(cells),
      highest_calcium_(cells, -infinity) {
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
  for (std::size_t k = 0; k < all.size(); ++k) all[k].activation.change = activation_shifts_[k];
  return all;
}

// What a cell does n beats later is the multiplier^n times what it does now. A wave takes some
// beats to reach a far cell, and what came before a cell's activation belongs to the wave before.
ModeProfile profile_of_wave(const Cable& cable, const std::vector<MeasureShifts::Cell>& real,
                            const std::vector<MeasureShifts::Cell>& imaginary,
                            std::complex<double> multiplier, double period) {
  std::vector<double> local_times;
  local_times.reserve(real.size());
  for (const MeasureShifts::Cell& cell : real) local_times.push_back(cell.activation.time);
  const std::vector<double> times = cable.ranks().concatenate(local_times);

  ModeProfile profile;
  std::complex<double> delay = 1;
  for (std::int64_t point = 0; point < cable.end(); ++point) {
    if (point > 0 && times[point] < times[point - 1] - period / 2) delay *= multiplier;
    if (point < cable.begin()) continue;
    const MeasureShifts::Cell& cell = real[point - cable.begin()];
    const auto of_this_wave = [&](auto member) {
      const std::complex change((cell.*member).change,
                                (imaginary[point - cable.begin()].*member).change);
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
