#include "alternans/study/dynamic_pacing.hpp"

#include <cmath>
#include <numbers>
#include <vector>

namespace alternans::study {
namespace {

constexpr int ramp_beats = 16;
constexpr double delay = 0.5;             // [ms] far above the steps' noise, and still linear
constexpr int watched_beats = 60;         // the faster modes die in the first half of them
constexpr double large_alternans = 0.02;  // of c and a

double mean_of_last_two(const Rhythm& rhythm, double Beat::*quantity) {
  const auto last = rhythm.train.beats.rbegin();
  return (last[0].*quantity + last[1].*quantity) / 2;
}

}  // namespace

Rhythm settle(Strip& strip, const Rhythm& from, double bcl, std::int64_t beats) {
  std::vector<double> waits(ramp_beats + beats, bcl);
  for (int beat = 0; beat < ramp_beats; ++beat) {
    waits[beat] += (from.bcl - bcl) * (1 + std::cos(std::numbers::pi * beat / ramp_beats)) / 2;
  }
  return {bcl, strip.pace(from.train.end, waits)};
}

void measure_growth(Strip& strip, Rhythm& rhythm) {
  rhythm.growth = infinity;
  if (rhythm.train.failure || rhythm.train.beats.back().alternation > large_alternans) return;
  std::vector<double> waits(watched_beats, rhythm.bcl);
  waits.front() += delay;
  const Train train = strip.pace(rhythm.train.end, waits);
  if (train.failure) return;

  const auto rate_since = [&](int beat) {
    return std::log(train.beats.back().alternation / train.beats[beat].alternation) /
           (watched_beats - 1 - beat);
  };
  // What has shrunk to a twentieth may be noise by now, whose own trend means nothing. Beat 3 is
  // the first whose alternation is known, and the delay is at its largest in it.
  const double overall = rate_since(3);
  rhythm.growth = overall * watched_beats > -3 ? rate_since(watched_beats / 2) : overall;
  if (std::isnan(rhythm.growth)) rhythm.growth = -infinity;  // no alternation at all
}

std::optional<AlternansOnset> find_onset(Strip& strip, Rhythm stable, Rhythm unstable,
                                         double tolerance, std::int64_t beats) {
  while (stable.bcl - unstable.bcl > tolerance) {
    Rhythm trial = settle(strip, stable, (stable.bcl + unstable.bcl) / 2, beats);
    measure_growth(strip, trial);
    (trial.is_stable() ? stable : unstable) = std::move(trial);
  }
  if (unstable.train.failure) return {};

  // Alternans that sets in with a finite size has no growth to interpolate, and its own mean DI.
  const double rise = unstable.growth - stable.growth;
  const double share = std::isfinite(rise) ? -stable.growth / rise : 0;
  const auto between = [&](double Beat::*quantity) {
    return std::lerp(mean_of_last_two(stable, quantity), mean_of_last_two(unstable, quantity),
                     share);
  };
  return AlternansOnset{std::lerp(stable.bcl, unstable.bcl, share), between(&Beat::di),
                        between(&Beat::apd)};
}

}  // namespace alternans::study
