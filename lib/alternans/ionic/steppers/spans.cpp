#include "alternans/ionic/steppers/spans.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {
namespace {

/// [ms] after a strong stimulus, in which the voltage comes back to that of a plateau.
constexpr double settling_time = 10;

}  // namespace

Span Span::piece(double passed, double length) const {
  Span cut = {start + passed, length, stimulus, refinement};
  cut.stimulus.duration = std::min(stimulus.duration - passed, length);
  if (cut.stimulus.duration <= 0) cut.stimulus = {};
  return cut;
}

// Once the stimulus has ended, all whole intervals make one span.
std::vector<Span> cut_at(const Ticks& ticks, const Span& span) {
  constexpr double same_time = 5e-7;  // [ms]
  std::vector<Span> pieces;
  for (double passed = 0; passed < span.duration - same_time; passed += pieces.back().duration) {
    const double since = span.start + passed - ticks.first;
    const double to_tick =
        (std::floor((since + same_time) / ticks.interval) + 1) * ticks.interval - since;
    const double left = span.duration - passed;
    const double whole = std::floor((left + same_time) / ticks.interval);
    if (to_tick < ticks.interval - same_time || whole == 0 || passed < span.stimulus.duration) {
      pieces.push_back(span.piece(passed, std::min(to_tick, left)));
    } else {
      pieces.push_back(span.piece(passed, whole * ticks.interval));
      pieces.back().parts = std::llround(whole);
    }
  }
  return pieces;
}

bool is_strong(const Stimulus& stimulus) {
  constexpr double strong_charge = 160;    // [mV] which lifts a resting cell to about +65 mV
  constexpr double strong_amplitude = 50;  // [uA/uF] the usual steps follow a slower rise
  return stimulus.amplitude > strong_amplitude && stimulus.charge() > strong_charge;
}

std::vector<Span> divide_into_spans(double duration, std::span<const Stimulus> stimuli) {
  std::vector<Span> spans;
  const auto add = [&](double start, double end, const Stimulus& stimulus) {
    if (start < end) spans.push_back({start, end - start, stimulus});
  };
  add(0, stimuli.empty() ? duration : stimuli.front().start, {});
  for (std::size_t k = 0; k < stimuli.size(); ++k) {
    const Stimulus& stimulus = stimuli[k];
    const double end = k + 1 < stimuli.size() ? stimuli[k + 1].start : duration;
    const double settled = is_strong(stimulus)
                               ? std::min(stimulus.start + stimulus.duration + settling_time, end)
                               : end;
    add(stimulus.start, settled, stimulus);
    add(settled, end, {});
  }
  return spans;
}

}  // namespace alternans::ionic
