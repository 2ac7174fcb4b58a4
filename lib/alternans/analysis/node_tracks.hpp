#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/analysis/nodal_areas.hpp"
#include "alternans/analysis/pattern.hpp"

namespace alternans::analysis {

/// Follows nodes from one sampled beat to the next, as they appear, move and leave.
class NodeTracks {
 public:
  /// Takes the `x` and `rises` of the nodes of a later beat. A beat seen again changes nothing.
  /// A node that one of the gaps of `signs` hides is kept where it was last seen.
  void follow(std::int64_t beat, const std::vector<Node>& nodes, const SignChanges& signs);
  /// Gives the nodes last followed their `id` and `velocity`.
  void label(std::vector<Node>& nodes) const;
  /// Whether a first node has been lost, and the present one has not long outlasted it.
  bool keeps_losing_nodes() const;

  /// These are part of the checkpoint format.
  std::vector<double> to_numbers() const;
  static NodeTracks from_numbers(std::span<const double> numbers);

 private:
  struct Sample {
    std::int64_t beat = 0;
    double x = 0;
  };
  struct Track {
    std::int64_t id = 0;
    bool rises = false;
    std::array<Sample, 3> samples;  // the latest first; a new node has its first in each

    double x() const { return samples.front().x; }
  };

  /// The index of the one of `tracks` that `track` would have come from or gone to, or -1.
  static std::ptrdiff_t counterpart(const std::vector<Track>& tracks, const Track& track);

  std::vector<Track> tracks_;  // from the pacing site outwards
  std::int64_t beat_ = 0;
  std::int64_t next_id_ = 0;
  std::int64_t last_departure_ = 0;  // the beat when a first node was last lost
  std::int64_t last_stay_ = 0;       // [beats] since the departure before that, or the start
};

}  // namespace alternans::analysis
