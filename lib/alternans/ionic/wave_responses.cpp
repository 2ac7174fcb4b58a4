#include "alternans/ionic/wave_responses.hpp"

#include <algorithm>

#include "alternans/ionic/wave_record.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {

ModeProfile WaveResponses::profile_of_mode(const State& state, const Fields& real,
                                           const Fields& imaginary,
                                           std::complex<double> multiplier) {
  const double threshold = threshold_of(state);
  const Potentials by_real = follow(state, real, threshold, 2).front();
  return profile_of_wave(by_real,
                         multiplier.imag() != 0 ? follow(state, imaginary, threshold, 2).front()
                                                : Potentials(by_real.size()),
                         travel_of(by_real), multiplier);
}

std::vector<WaveShifts> WaveResponses::shifts_after_rest(const State& state,
                                                         const std::vector<double>& rest,
                                                         int waves) {
  constexpr double lead = 4;  // [ms] in which the front's foot is still far off
  const double threshold = threshold_of(state);
  const std::vector<double> arrivals = arrivals_of(state, threshold);
  double earliest = infinity, latest = 0;
  for (std::size_t k = 0; k < arrivals.size(); ++k) {
    if (rest[k] != 0) earliest = std::min(earliest, arrivals[k]);
    latest = std::max(latest, arrivals[k]);
  }
  // The rest of the pacing site comes at the end of the beat before.
  earliest = geometry_.ranks().min(earliest) - lead;
  const int first = earliest < 2 * pacemaker_.pulse().duration ? 1 : 0;
  const Rest kick{first == 0 ? earliest : period() + std::min(earliest, -lead), rest};
  const std::vector<Potentials> beats =
      follow(state, no_change(state), threshold,
             first + waves + beat_of(geometry_.ranks().max(latest)) + 1, &kick);
  std::vector<WaveShifts> shifts(waves);
  for (int wave = 0; wave < waves; ++wave) {
    for (std::size_t k = 0; k < arrivals.size(); ++k) {
      const MeasureShifts::Potential& potential = beats[first + wave + beat_of(arrivals[k])][k];
      shifts[wave].activation.push_back(potential.activation_shift);
      shifts[wave].apd.push_back(potential.repolarisation_shift - potential.activation_shift);
      shifts[wave].calcium.push_back(potential.calcium_shift);
    }
  }
  return shifts;
}

std::vector<WaveMeasures> WaveResponses::waves_under(const State& state, const UnevenPacing& pacing,
                                                     const std::function<void()>& poll) {
  const std::vector<double> arrivals = geometry_.to_cells(arrivals_of(state, threshold_of(state)));
  const double latest = geometry_.ranks().max(arrivals.empty() ? 0 : std::ranges::max(arrivals));
  const std::size_t lag = 2 + beat_of(latest);  // beats, after which a wave is over
  Detector detector = detect_beat(state);
  detector.take_log();
  WaveRecord record(arrivals, period());
  std::vector<WaveMeasures> waves;
  const std::vector<double>& waits = pacing.waits;
  double now = 0;
  State earlier;
  for (std::size_t beat = 0; beat < waits.size(); ++beat) {
    if (beat + 1 == pacing.turning_beat) earlier = state_of(plain_);
    if (beat == pacing.turning_beat) take_pools(earlier, pacing.turned_from);
    try {
      pass(plain_, {waits[beat], pacemaker_.next_beat().stimuli}, detector);
    } catch (const SimulationFailure&) {
      break;
    }
    record.add(detector.take_log(), now += waits[beat]);
    poll();
    if (beat < lag) continue;
    std::optional<WaveMeasures> wave = record.whole_wave(beat - lag);
    if (geometry_.ranks().any(!wave)) break;
    waves.push_back({geometry_.to_domain(wave.value().di), geometry_.to_domain(wave.value().apd),
                     geometry_.to_domain(wave.value().calcium)});
  }
  return waves;
}

Fields WaveResponses::no_change(const State& state) const {
  Fields none = state.fields;
  std::erase_if(none, [&](const auto& field) { return field_named(field.first).steers_steps(); });
  for (auto& [name, values] : none) {
    for (double& value : values) value *= 0;  // NaN is no value
  }
  return none;
}

std::vector<int> WaveResponses::travel_of(const Potentials& first) const {
  return beats_of_travel(geometry_.domain(),
                         pacemaker_.pulse().region.site_point_on(geometry_.grid()), first,
                         period());
}

std::vector<double> WaveResponses::arrivals_of(const State& state, double threshold) {
  const Potentials first = follow(state, no_change(state), threshold, 1).front();
  const std::vector<int> travel = travel_of(first);
  std::vector<double> arrivals(first.size());
  for (std::size_t k = 0; k < first.size(); ++k)
    arrivals[k] = first[k].activation + travel[k] * period();
  return arrivals;
}

std::vector<Potentials> WaveResponses::follow(const State& state, const Fields& change,
                                              double threshold, int beats, const Rest* kick) {
  put_with_tangent(state, change);
  Detector ignored(geometry_.order(), threshold);
  MeasureShifts shifts(tangent_.stepper(), tangent_.layout(), geometry_.order(), threshold);
  double now = 0;
  const auto pass_observed = [&](const Interval& interval) {
    pass(tangent_, interval, ignored, [&](double time, double) { shifts.observe(now + time); });
    shifts.pause();
    now += interval.duration;
  };
  for (int beat = 0; beat < beats; ++beat) {
    Interval interval = pacemaker_.next_beat();
    if (kick != nullptr && beat_of(kick->time) == beat) {
      const double before = std::max(kick->time - now, 2 * pacemaker_.pulse().duration);
      pass_observed({before, interval.stimuli});
      add_rest(kick->lengths);
      interval = {interval.duration - before, {}};
    }
    pass_observed(interval);
    ignored.take_log();
  }
  shifts.observe(now);
  shifts.pause();
  std::vector<Potentials> by_beat(beats);
  for (int beat = 0; beat < beats; ++beat)
    by_beat[beat] = geometry_.to_domain(shifts.potentials(beat));
  return by_beat;
}

void WaveResponses::take_pools(const State& other, std::int64_t first_point) {
  State state = state_of(plain_);
  for (const auto& [name, values] : other.fields) {
    if (!field_named(name).is_pool) continue;
    for (std::int64_t k = 0; k < geometry_.domain().local_points(); ++k) {
      if (geometry_.domain().point_of(k) >= first_point) state.fields.at(name)[k] = values[k];
    }
  }
  put(plain_, state);
}

// More rest moves each variable along its own course, whose slope comes from two short steps.
void WaveResponses::add_rest(const std::vector<double>& lengths) {
  constexpr double step = 0.5;  // [ms]
  const State start = state_of(tangent_);
  State moved = start;
  Detector ignored(geometry_.order(), detector_.threshold());
  put(plain_, start);
  for (const double weight : {2 / step, -0.5 / step}) {
    pass(plain_, {step, {}}, ignored);
    for (const auto& [name, values] : state_of(plain_).fields) {
      const CarriedField field = field_named(name);
      if (field.kind != CarriedField::value || field.is_fine) continue;
      std::vector<double>& tangent = moved.fields.at(tangent_prefix + name);
      for (std::size_t k = 0; k < values.size(); ++k)
        tangent[k] += lengths[k] * weight * (values[k] - start.field(name)[k]);
    }
  }
  put(tangent_, moved);
}

}  // namespace alternans::ionic
