#include "alternans/ionic/steppers/spans.hpp"

#include <algorithm>

namespace alternans::ionic {
namespace {

/// [ms] after a strong stimulus, in which the voltage comes back to that of a plateau.
constexpr double settling_time = 10;

}  // namespace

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
