#include "alternans/ionic/steppers/spans.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {
namespace {

/// [ms] after a strong stimulus, in which the voltage comes back to that of a plateau.
constexpr double settling_time = 10;
constexpr double coincident = 5e-7;  // [ms]

bool is_strong(const Pulse& pulse) {
  constexpr double strong_charge = 160;    // [mV] which lifts a resting cell to about +65 mV
  constexpr double strong_amplitude = 50;  // [uA/uF] the usual steps follow a slower rise
  return pulse.amplitude > strong_amplitude && pulse.charge() > strong_charge;
}

/// Adds a span, with no duration yet, for each stretch of time in which the same sites are on.
void add_steady_parts(const Stimulus& stimulus, std::vector<Span>& spans) {
  const std::vector<Site> sites = stimulus.sites();
  std::vector<double> switches;
  for (const Site& site : sites)
    switches.insert(switches.end(), {site.delay, site.delay + stimulus.duration});
  std::ranges::sort(switches);
  switches.erase(std::unique(switches.begin(), switches.end(),
                             [](double a, double b) { return b - a < coincident; }),
                 switches.end());
  for (std::size_t k = 0; k + 1 < switches.size(); ++k) {
    const double start = stimulus.start + switches[k];
    Span span{.start = start,
              .stimulus = {{switches[k + 1] - switches[k], stimulus.amplitude}, start},
              .is_strong = is_strong(stimulus)};
    std::vector<Site> on;
    for (const auto& [region, delay] : sites) {
      const double passed = switches[k] - delay;
      if (passed <= -coincident || passed > stimulus.duration - coincident) continue;
      on.push_back({region});
      if (passed < coincident)
        span.begun.push_back({{stimulus.duration, stimulus.amplitude, region}, stimulus.start});
    }
    if (on.empty()) continue;
    span.stimulus.move_to(on);
    spans.push_back(std::move(span));
  }
}

}  // namespace

Span Span::piece(double passed, double length) const {
  Span cut = {start + passed, length, stimulus, refinement};
  cut.stimulus.duration = std::min(stimulus.duration - passed, length);
  if (cut.stimulus.duration <= 0) cut.stimulus = {};
  return cut;
}

// Once the stimulus has ended, all whole intervals make one span.
std::vector<Span> cut_at(const Ticks& ticks, const Span& span) {
  std::vector<Span> pieces;
  for (double passed = 0; passed < span.duration - coincident; passed += pieces.back().duration) {
    const double since = span.start + passed - ticks.first;
    const double to_tick =
        (std::floor((since + coincident) / ticks.interval) + 1) * ticks.interval - since;
    const double left = span.duration - passed;
    const double whole = std::floor((left + coincident) / ticks.interval);
    if (to_tick < ticks.interval - coincident || whole == 0 || passed < span.stimulus.duration) {
      pieces.push_back(span.piece(passed, std::min(to_tick, left)));
    } else {
      pieces.push_back(span.piece(passed, whole * ticks.interval));
      pieces.back().parts = std::llround(whole);
    }
  }
  return pieces;
}

std::vector<Span> divide_into_spans(double duration, std::span<const Stimulus> stimuli) {
  std::vector<Span> pulses;
  for (const Stimulus& stimulus : stimuli) add_steady_parts(stimulus, pulses);
  std::vector<Span> spans;
  const auto add = [&](Span span, double end) {
    span.duration = end - span.start;
    if (span.duration > 0) spans.push_back(std::move(span));
  };
  add({}, pulses.empty() ? duration : pulses.front().start);
  for (std::size_t k = 0; k < pulses.size(); ++k) {
    const Span& pulse = pulses[k];
    const double end = k + 1 < pulses.size() ? pulses[k + 1].start : duration;
    const double settled =
        pulse.is_strong ? std::min(pulse.start + pulse.stimulus.duration + settling_time, end)
                        : end;
    add(pulse, settled);
    add({settled, 0, {}}, end);
  }
  return spans;
}

}  // namespace alternans::ionic
