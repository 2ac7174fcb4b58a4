#include "alternans/ionic/pacing/pacemaker.hpp"

#include <algorithm>

#include "alternans/ionic/options.hpp"
#include "alternans/parallel/philox.hpp"

namespace alternans::ionic {

Pacemaker::Pacemaker(const ModelSettings& settings)
    : pulse_(pulse_of(settings)),
      seed_(static_cast<std::uint64_t>(number(settings.options, "stimulus.seed"))) {}

void Pacemaker::set(const Parameters& parameters) {
  bcl_ = parameters.at("bcl");
  noise_ = parameters.at("bcl_noise");
  gain_ = parameters.at("control_gain");
}

double Pacemaker::noisy_wait(std::int64_t beat) const {
  return bcl_ + noise_ * normal_deviate(philox({static_cast<std::uint64_t>(beat), 0}, seed_));
}

// As long as a beat, so that the steps stay as they are, unless that is far more than a wave needs.
Interval Pacemaker::pause() const {
  return {std::min(bcl_, 2000.0), {}};
}

void Pacemaker::pass(double duration) {
  since_beat_ += duration;
  if (duration != period_) {
    origin_ = now();
    period_ = duration;
    repeats_ = 0;
  }
  ++repeats_;
}

void Pacemaker::save(State& state) const {
  state.numbers["clock"] = {origin_, period_, since_beat_};
  state.counters["clock_beats"] = repeats_;
}

void Pacemaker::restore(const State& state) {
  origin_ = state.list("clock").at(0);
  period_ = state.list("clock").at(1);
  repeats_ = state.counter("clock_beats");
  since_beat_ = state.list("clock").back();  // in the first format, that is the last BCL
}

void Pacemaker::reset_clock() {
  origin_ = period_ = 0;
  repeats_ = 0;
}

}  // namespace alternans::ionic
