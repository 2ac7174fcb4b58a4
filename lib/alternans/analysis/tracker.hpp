#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/analysis/beat_view.hpp"
#include "alternans/analysis/block_tally.hpp"
#include "alternans/analysis/drift.hpp"
#include "alternans/analysis/node_tracks.hpp"
#include "alternans/analysis/pattern.hpp"
#include "alternans/model/description.hpp"
#include "alternans/model/state.hpp"
#include "alternans/parallel/domain.hpp"

namespace alternans {

/// Follows the pattern of any model through a run. It remembers only beats that are fixed by their
/// number, so its answers do not depend on when it is asked, on the ranks, or on restarts.
class PatternTracker {
 public:
  explicit PatternTracker(Domain domain) : domain_(std::move(domain)) {}

  /// Collective. To be shown every beat, in order.
  void observe(const BeatView& view);
  /// Collective. Analyses the beat last shown to observe(), with the same answer on every rank.
  /// Only the root has the nodal lines or surfaces, and what follows from them.
  Pattern describe(const BeatView& view) const;
  const analysis::BlockTally& blocks() const { return blocks_; }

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
  /// The latest snapshot an even number of beats before `beat`; null if there is none.
  const Snapshot* latest_before(std::int64_t beat) const;
  double change_at(const BeatView& view) const;
  /// These find the nodes, and return whether c jumps anywhere.
  bool describe_nodes(const BeatView& view, Pattern& pattern) const;
  bool describe_nodal_sets(const BeatView& view, Pattern& pattern) const;

  Domain domain_;
  std::array<Snapshot, 3> snapshots_;
  analysis::NodeTracks tracks_;
  analysis::BlockTally blocks_;
  analysis::AlternationTest alternation_;
  analysis::DriftTest drift_{"analysis_drift_"};
};

}  // namespace alternans
