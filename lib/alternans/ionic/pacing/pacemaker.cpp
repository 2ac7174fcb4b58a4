#include "alternans/ionic/pacing/pacemaker.hpp"

#include <algorithm>

namespace alternans::ionic {

Pacemaker::Pacemaker(const Options& options)
    : stimulus_{0, number(options, "stimulus.duration"), number(options, "stimulus.amplitude"),
                number(options, "stimulus.length")} {}

// As long as a beat, so that the steps stay as they are, unless that is far more than a wave needs.
Interval Pacemaker::pause() const {
  return {std::min(bcl_, 2000.0), {}};
}

void Pacemaker::pass(const Interval& interval) {
  if (interval.duration != period_) {
    origin_ = now();
    period_ = interval.duration;
    repeats_ = 0;
  }
  ++repeats_;
}

void Pacemaker::save(State& state) const {
  state.numbers["clock"] = {origin_, period_};
  state.counters["clock_beats"] = repeats_;
}

void Pacemaker::restore(const State& state) {
  origin_ = state.list("clock").at(0);
  period_ = state.list("clock").at(1);
  repeats_ = state.counter("clock_beats");
}

void Pacemaker::reset_clock() {
  origin_ = period_ = 0;
  repeats_ = 0;
}

}  // namespace alternans::ionic
