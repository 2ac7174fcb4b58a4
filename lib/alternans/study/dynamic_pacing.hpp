#pragma once

#include <cstdint>
#include <optional>

#include "alternans/study/strip.hpp"

namespace alternans::study {

/// A strip that has been paced at one BCL for long enough to settle.
struct Rhythm {
  double bcl = 0;  // [ms]
  Train train;
  /// [1/beat] The logarithm of the factor by which small alternans grows: infinite if it is large
  /// already or the train failed, and NaN until measure_growth() is called.
  double growth = undefined;

  bool is_stable() const { return growth < 0; }
};

/// Where the rhythm of one response to each stimulus gives way to alternans.
struct AlternansOnset {
  double bcl = undefined;  // [ms]
  double di = undefined;   // [ms]
  double apd = undefined;  // [ms]
};

/// Moves to `bcl` so gently as to excite next to no alternans, and stays there for `beats`.
Rhythm settle(Strip& strip, const Rhythm& from, double bcl, std::int64_t beats);

/// Delays one stimulus a little, and follows the alternans that this starts.
void measure_growth(Strip& strip, Rhythm& rhythm);

/// Bisects the BCLs of the two rhythms to within `tolerance` [ms], and interpolates the growth
/// linearly between them. Empty if the rhythm stays stable until a beat fails.
std::optional<AlternansOnset> find_onset(Strip& strip, Rhythm stable, Rhythm unstable,
                                         double tolerance, std::int64_t beats);

}  // namespace alternans::study
