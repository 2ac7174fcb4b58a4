#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/model/description.hpp"
#include "alternans/parallel/domain.hpp"

namespace alternans::analysis {

/// A change of sign between two points, which are neighbours unless those between have no sign.
struct Crossing {
  std::int64_t before = 0;
  std::int64_t after = 0;
  double x = 0;     // by linear interpolation
  double step = 0;  // of c from one to the other
};

/// Crossings that follow each other within half a coupling length.
struct NodalArea {
  Crossing first;
  Crossing last;
  std::int64_t crossings = 1;
  /// Where one crossing would leave each phase the same length of cable, if they are odd in number.
  double x = 0;

  bool reverses() const { return crossings % 2 == 1; }
};

/// A stretch where c is NaN, from the point before it to the point after it.
struct Gap {
  double from;
  double to;
};

/// Both lists run from the pacing site outwards. No crossing or area reaches across a gap.
struct SignChanges {
  std::vector<NodalArea> areas;
  std::vector<Gap> gaps;

  /// Whether any part of a gap lies between these positions.
  bool has_gap_within(double from, double to) const;
};

/// Collective, with the same answer on every rank.
SignChanges find_sign_changes(const Domain& cable, std::span<const double> c,
                              const PatternScales& scales);

}  // namespace alternans::analysis
