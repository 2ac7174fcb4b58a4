#include "alternans/ionic/mode_measures.hpp"

#include <algorithm>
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

/// The parabola through three samples, in Newton's form.
class Parabola {
 public:
  Parabola(const std::array<double, 3>& times, const std::array<double, 3>& values)
      : times_(times),
        first_(values[0]),
        slope_((values[1] - values[0]) / (times[1] - times[0])),
        bend_(((values[2] - values[1]) / (times[2] - times[1]) - slope_) / (times[2] - times[0])) {}

  double at(double time) const {
    return first_ + (time - times_[0]) * (slope_ + bend_ * (time - times_[1]));
  }
  double slope_at(double time) const { return slope_ + bend_ * (2 * time - times_[0] - times_[1]); }
  double vertex() const { return (times_[0] + times_[1] - slope_ / bend_) / 2; }

 private:
  std::array<double, 3> times_;
  double first_, slope_, bend_;
};

}  // namespace

MeasureShifts::MeasureShifts(Stepper& stepper, const CellLayout& layout, const CellOrder& order,
                             double threshold)
    : stepper_(stepper),
      layout_(layout),
      order_(order),
      threshold_(threshold),
      cells_(order.cells()),
      activation_shifts_(order.slots()) {
  stepper_.note_activation_shifts(activation_shifts_.data());
}

// A change dV moves a crossing by -dV / V'. A peak changes as the calcium does at the peak's time.
void MeasureShifts::observe(double time) {
  const int tangent = layout_.rows.variables();
  std::rotate(samples_.begin(), samples_.begin() + 1, samples_.end());
  samples_[2] = {time, stepper_.sample(0), stepper_.sample(tangent),
                 stepper_.sample(layout_.calcium()), stepper_.sample(tangent + layout_.calcium())};
  const Sample &first = samples_[0], &last = samples_[1], &now = samples_[2];
  for (std::size_t k = 0; k < last.v.size(); ++k) {
    if (last.v[k] < threshold_ && now.v[k] >= threshold_) cells_[k].push_back({time});
    if (cells_[k].empty() || first.v.empty()) continue;
    Potential& potential = cells_[k].back();
    const auto through = [&](std::vector<double> Sample::*row) {
      return Parabola({first.time, last.time, time},
                      {(first.*row)[k], (last.*row)[k], (now.*row)[k]});
    };
    if (last.v[k] >= threshold_ && now.v[k] < threshold_) {
      const double crossing =
          std::lerp(last.time, time, (threshold_ - last.v[k]) / (now.v[k] - last.v[k]));
      potential.duration = crossing - potential.activation;
      potential.repolarisation_shift =
          -through(&Sample::v_change).at(crossing) / through(&Sample::v).slope_at(crossing);
    }
    const double calcium = last.calcium[k];
    if (calcium > std::max(first.calcium[k], potential.calcium_peak) && calcium >= now.calcium[k]) {
      potential.calcium_peak = calcium;
      potential.calcium_shift =
          through(&Sample::calcium_change).at(through(&Sample::calcium).vertex()) / calcium;
    }
  }
}

void MeasureShifts::pause() {
  const std::vector<double> v = stepper_.sample(0);
  order_.each_cell([&](auto cell, auto slot) {
    // One that has fired since the last sample is not on record yet.
    const bool is_unseen = samples_[2].v[cell] < threshold_ && v[cell] >= threshold_;
    if (!cells_[cell].empty() && !is_unseen)
      cells_[cell].back().activation_shift = activation_shifts_[slot];
  });
}

Potentials MeasureShifts::potentials(std::size_t number) const {
  Potentials all(cells_.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (number < cells_[k].size()) all[k] = cells_[k][number];
  }
  return all;
}

std::vector<int> beats_of_travel(const Domain& domain, std::int64_t site, const Potentials& first,
                                 double period) {
  std::vector<double> local_times;
  local_times.reserve(first.size());
  for (const auto& potential : first) local_times.push_back(potential.activation);
  const std::vector<double> times = domain.ranks().concatenate(domain.gather(local_times));
  std::vector<int> known(times.size(), -1);
  std::vector<int> beats(first.size());
  for (std::int64_t k = 0; k < domain.local_points(); ++k)
    beats[k] = beats_on_the_way(domain.grid(), times, site, domain.point_of(k), period, known);
  return beats;
}

// What a cell does n beats later is the multiplier^n times what it does now.
ModeProfile profile_of_wave(const Potentials& real, const Potentials& imaginary,
                            const std::vector<int>& travel, std::complex<double> multiplier) {
  using Potential = MeasureShifts::Potential;
  ModeProfile profile;
  for (std::size_t k = 0; k < real.size(); ++k) {
    const auto of_this_wave = [&](double Potential::*shift) {
      return std::complex(real[k].*shift, imaginary[k].*shift) * std::pow(multiplier, travel[k]);
    };
    profile.c.push_back(of_this_wave(&Potential::calcium_shift));
    profile.a.push_back((of_this_wave(&Potential::repolarisation_shift) -
                         of_this_wave(&Potential::activation_shift)) /
                        real[k].duration);
  }
  return profile;
}

}  // namespace alternans::ionic
