#include "alternans/analysis/node_tracks.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/parallel/errors.hpp"

namespace alternans::analysis {

// Nodes rise and fall in turn, so just one of the two that enclose a place reverses the right way.
// Any other would have had to pass a neighbour.
std::ptrdiff_t NodeTracks::counterpart(const std::vector<Track>& tracks, const Track& track) {
  const auto beyond = std::ranges::lower_bound(tracks, track.x(), {}, &Track::x) - tracks.begin();
  for (const std::ptrdiff_t i : {beyond, beyond - 1}) {
    if (i >= 0 && i < std::ssize(tracks) && tracks[i].rises == track.rises) return i;
  }
  return -1;
}

void NodeTracks::follow(std::int64_t beat, const std::vector<Node>& nodes,
                        const SignChanges& signs) {
  if (beat == std::exchange(beat_, beat)) return;
  std::vector<Track> present;
  present.reserve(nodes.size());
  for (const Node& node : nodes) {
    const Sample here{beat, node.x};
    present.push_back({0, node.rises, {here, here, here}});
  }
  std::vector<bool> remains(tracks_.size());
  for (std::ptrdiff_t i = 0; i < std::ssize(present); ++i) {
    Track& track = present[i];
    const std::ptrdiff_t earlier = counterpart(tracks_, track);
    if (earlier < 0 || counterpart(present, tracks_[earlier]) != i) {
      track.id = next_id_++;
      continue;
    }
    track.id = tracks_[earlier].id;
    std::copy_n(tracks_[earlier].samples.begin(), track.samples.size() - 1,
                track.samples.begin() + 1);
    remains[earlier] = true;
  }
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (remains[i] || !signs.has_gap_within(tracks_[i].x(), tracks_[i].x())) continue;
    remains[i] = true;
    present.push_back(tracks_[i]);
  }
  std::ranges::inplace_merge(present, present.begin() + std::ssize(nodes), {}, &Track::x);
  if (!remains.empty() && !remains[0]) last_stay_ = beat - std::exchange(last_departure_, beat);
  tracks_ = std::move(present);
}

void NodeTracks::label(std::vector<Node>& nodes) const {
  auto next_node = nodes.begin();
  for (const Track& track : tracks_) {
    if (track.samples.front().beat != beat_) continue;  // it is hidden
    Node& node = *next_node++;
    node.id = track.id;
    const Sample& oldest = track.samples.back();
    if (oldest.beat == beat_) continue;
    node.velocity = (oldest.x - node.x) / static_cast<double>(beat_ - oldest.beat);
  }
}

bool NodeTracks::keeps_losing_nodes() const {
  constexpr std::int64_t longest_rest = 10'000;  // [beats]
  return beat_ - last_departure_ < std::min(2 * last_stay_, longest_rest);
}

std::vector<double> NodeTracks::to_numbers() const {
  std::vector<double> numbers;
  const auto add = [&](auto... values) { (numbers.push_back(static_cast<double>(values)), ...); };
  add(beat_, next_id_, last_departure_, last_stay_);
  for (const Track& track : tracks_) {
    add(track.id, track.rises);
    for (const Sample& sample : track.samples) add(sample.beat, sample.x);
  }
  return numbers;
}

NodeTracks NodeTracks::from_numbers(std::span<const double> numbers) {
  const auto next = [&] {
    if (numbers.empty()) throw SystemError("the stored tracks of the nodes are cut short");
    return std::exchange(numbers, numbers.subspan(1)).front();
  };
  const auto next_integer = [&] { return static_cast<std::int64_t>(next()); };
  NodeTracks tracks;
  tracks.beat_ = next_integer();
  tracks.next_id_ = next_integer();
  tracks.last_departure_ = next_integer();
  tracks.last_stay_ = next_integer();
  while (!numbers.empty()) {
    Track track{next_integer(), next() != 0, {}};
    for (Sample& sample : track.samples) sample = {next_integer(), next()};
    tracks.tracks_.push_back(track);
  }
  return tracks;
}

}  // namespace alternans::analysis
