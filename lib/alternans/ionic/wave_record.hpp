#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "alternans/ionic/events/event_log.hpp"
#include "alternans/model/beat_map.hpp"

namespace alternans::ionic {

/// Sorts action potentials into waves by their times, in a rhythm that keeps near a regular one.
class WaveRecord {
 public:
  /// In that rhythm, wave 0 reaches the cells at these times, and the others a `period` apart [ms].
  WaveRecord(std::vector<double> arrivals, double period)
      : arrivals_(std::move(arrivals)), period_(period) {}

  /// `now` [ms] is the time from which those of the log count.
  void add(const EventLog& log, double now) {
    for (std::ptrdiff_t cell = 0; cell < std::ssize(arrivals_); ++cell) {
      log.each_of(cell, [&](const ActionPotential& potential) {
        const double number = std::round((now + potential.activation - arrivals_[cell]) / period_);
        if (potential.is(ActionPotential::ongoing) || !(number >= 0)) return;
        Wave& wave = at(static_cast<std::size_t>(number));
        wave.has_fault |=
            !std::isnan(wave.measures.apd[cell]) || potential.is(ActionPotential::stimulated);
        wave.measures.di[cell] = potential.diastolic_interval;
        wave.measures.apd[cell] = potential.duration();
        wave.measures.calcium[cell] = potential.calcium_peak;
      });
    }
  }

  /// Nothing unless each cell has had one action potential in it.
  std::optional<WaveMeasures> whole_wave(std::size_t number) {
    const Wave& wave = at(number);
    const auto is_missing = [](double apd) { return std::isnan(apd); };
    if (wave.has_fault || std::ranges::any_of(wave.measures.apd, is_missing)) return {};
    return wave.measures;
  }

 private:
  struct Wave {
    WaveMeasures measures;
    bool has_fault = false;
  };

  Wave& at(std::size_t number) {
    if (number < waves_.size()) return waves_[number];
    const std::vector<double> none(arrivals_.size(), undefined);
    waves_.resize(number + 1, {{none, none, none}});
    return waves_[number];
  }

  std::vector<double> arrivals_;
  double period_;
  std::vector<Wave> waves_;
};

}  // namespace alternans::ionic
