#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/analysis/pattern.hpp"
#include "alternans/model/description.hpp"
#include "alternans/model/state.hpp"
#include "alternans/parallel/cable.hpp"

namespace alternans {

/// One finished beat: this rank's share of its fields.
struct BeatView {
  std::int64_t beat = 0;
  std::span<const double> c;
  std::span<const double> a;
  PatternScales scales;
};

/// Follows the pattern of any model through a run. It remembers only beats that are fixed by their
/// number, so its answers do not depend on when it is asked, on the ranks, or on restarts.
class PatternTracker {
 public:
  explicit PatternTracker(Cable cable);

  /// Collective. To be shown every beat, in order; on most of them it does nothing.
  void observe(const BeatView& view);
  /// Collective. Analyses the beat last shown to observe(), with the same answer on every rank.
  Pattern describe(const BeatView& view) const;

  /// Adds its memory to `state`, under names that start with "analysis_".
  void save(State& state) const;
  void restore(const State& state);

 private:
  /// The fields of an earlier beat; none yet if `beat` is 0.
  struct Snapshot {
    std::int64_t beat = 0;
    std::vector<double> c;
    std::vector<double> a;
  };
  struct Sighting {
    std::int64_t beat = 0;
    double x = undefined;
  };
  /// A node's last sightings, the latest first.
  struct Track {
    std::int64_t id = 0;
    bool rises = false;
    std::vector<Sighting> sightings;
  };
  struct Tracks {
    std::vector<Track> nodes;  // from the pacing site outwards
    std::int64_t next_id = 0;
  };

  /// The tracks carried on to the nodes of this beat, for which only `x` and `rises` are needed.
  Tracks followed_to(std::int64_t beat, const std::vector<Node>& nodes) const;
  double change_at(const BeatView& view) const;

  Cable cable_;
  std::array<Snapshot, 3> snapshots_;
  Tracks tracks_;
};

}  // namespace alternans
