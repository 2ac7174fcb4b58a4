#include "alternans/analysis/tracker.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "alternans/analysis/nodal_areas.hpp"
#include "alternans/analysis/node_shape.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

using analysis::NodalArea;

constexpr std::int64_t sighting_interval = 16;  // [beats]
constexpr std::size_t sightings_kept = 3;

/// Ignores NaN, and is -1 if there is nothing else.
double largest_magnitude(std::span<const double> values) {
  double largest = -1;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

double largest_difference(std::span<const double> now, std::span<const double> then) {
  double largest = -1;
  for (std::size_t i = 0; i < now.size(); ++i)
    largest = std::max(largest, std::abs(now[i] - then[i]));
  return largest;
}

double largest_on_cable(const Cable& cable, double own) {
  const double largest = cable.ranks().max(own);
  return largest < 0 ? undefined : largest;
}

double median(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return undefined;
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

std::vector<Node> nodes_of(const std::vector<NodalArea>& areas, std::int64_t beat) {
  std::vector<Node> nodes;
  for (const NodalArea& area : areas) {
    if (!area.reverses()) continue;
    nodes.push_back({.x = area.x,
                     .rises = (area.first.step > 0) == (beat % 2 == 0),
                     .reversals = area.crossings,
                     .area_width = area.last.x - area.first.x});
  }
  return nodes;
}

/// The index of the nearest of `nodes` to `node` that reverses the same way; their number if none.
std::size_t nearest_alike(const std::vector<Node>& nodes, const Node& node) {
  const auto beyond = std::ranges::lower_bound(nodes, node.x, {}, &Node::x) - nodes.begin();
  std::size_t nearest = nodes.size();
  // Nodes rise and fall in turn, so it is one of the two on each side.
  for (auto i = std::max<std::ptrdiff_t>(0, beyond - 2);
       i < std::min(beyond + 2, std::ssize(nodes)); ++i) {
    if (nodes[i].rises != node.rises) continue;
    if (nearest == nodes.size() ||
        std::abs(nodes[i].x - node.x) < std::abs(nodes[nearest].x - node.x)) {
      nearest = i;
    }
  }
  return nearest;
}

}  // namespace

PatternTracker::PatternTracker(Cable cable) : cable_(std::move(cable)) {}

void PatternTracker::observe(const BeatView& view) {
  const std::int64_t phase = view.beat % sighting_interval;
  if (phase > 1) return;
  // The oldest snapshot goes, which leaves an earlier one of each parity for every beat.
  Snapshot& oldest = *std::ranges::min_element(snapshots_, {}, &Snapshot::beat);
  oldest.beat = view.beat;
  oldest.c.assign(view.c.begin(), view.c.end());
  oldest.a.assign(view.a.begin(), view.a.end());
  if (phase == 1) return;
  const auto areas = analysis::find_nodal_areas(cable_, view.c, view.scales);
  tracks_ = followed_to(view.beat, nodes_of(areas, view.beat));
}

PatternTracker::Tracks PatternTracker::followed_to(std::int64_t beat,
                                                   const std::vector<Node>& nodes) const {
  if (!tracks_.nodes.empty() && tracks_.nodes.front().sightings.front().beat == beat)
    return tracks_;
  std::vector<Node> earlier;
  for (const Track& track : tracks_.nodes) {
    earlier.push_back({.x = track.sightings.front().x, .rises = track.rises});
  }
  Tracks tracks{.nodes = {}, .next_id = tracks_.next_id};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Track track{.rises = nodes[i].rises, .sightings = {{beat, nodes[i].x}}};
    const std::size_t match = nearest_alike(earlier, nodes[i]);
    if (match < earlier.size() && nearest_alike(nodes, earlier[match]) == i) {
      const Track& same = tracks_.nodes[match];
      track.id = same.id;
      track.sightings.insert(track.sightings.end(), same.sightings.begin(), same.sightings.end());
      track.sightings.resize(std::min(track.sightings.size(), sightings_kept));
    } else {
      track.id = tracks.next_id++;
    }
    tracks.nodes.push_back(std::move(track));
  }
  return tracks;
}

double PatternTracker::change_at(const BeatView& view) const {
  const Snapshot* latest = nullptr;
  for (const Snapshot& snapshot : snapshots_) {
    const std::int64_t age = view.beat - snapshot.beat;
    if (snapshot.beat == 0 || age <= 0 || age % 2 != 0) continue;
    if (latest == nullptr || snapshot.beat > latest->beat) latest = &snapshot;
  }
  if (latest == nullptr) return undefined;
  const double difference = largest_on_cable(
      cable_,
      std::max(largest_difference(view.c, latest->c), largest_difference(view.a, latest->a)));
  return difference * 2 / static_cast<double>(view.beat - latest->beat);
}

Pattern PatternTracker::describe(const BeatView& view) const {
  Pattern pattern;
  pattern.beat = view.beat;
  pattern.c_max = largest_on_cable(cable_, largest_magnitude(view.c));
  pattern.a_max = largest_on_cable(cable_, largest_magnitude(view.a));
  pattern.change = change_at(view);
  pattern.steady = pattern.change <= view.scales.steady_change;
  if (!(pattern.c_max >= view.scales.smallest_amplitude)) return pattern;

  const auto areas = analysis::find_nodal_areas(cable_, view.c, view.scales);
  const auto shapes = analysis::find_shapes(cable_, view.c, areas, pattern.c_max);
  pattern.nodes = nodes_of(areas, view.beat);
  const Tracks tracks = followed_to(view.beat, pattern.nodes);

  pattern.regime = Regime::smooth;
  std::vector<double> spacings, velocities;
  for (std::size_t area = 0, i = 0; area < areas.size(); ++area) {
    const analysis::NodeShape& shape = shapes[area];
    if (!areas[area].reverses()) {
      if (shape.is_sharp) pattern.regime = Regime::discontinuous;
      continue;
    }
    Node& node = pattern.nodes[i];
    node.id = tracks.nodes[i].id;
    const Sighting& oldest = tracks.nodes[i].sightings.back();
    if (oldest.beat < view.beat) {
      node.velocity = (oldest.x - node.x) / static_cast<double>(view.beat - oldest.beat);
    }
    const analysis::Crossing& crossing = areas[area].first;
    node.reversal_length = 2 * pattern.c_max * cable_.grid().x(crossing.after - crossing.before) /
                           std::abs(crossing.step);
    node.jumps = shape.is_sharp;
    if (node.jumps) {
      pattern.regime = Regime::discontinuous;
      node.c_minus = shape.c_minus;
      node.c_plus = shape.c_plus;
      node.asymmetry = analysis::asymmetry(node.c_minus, node.c_plus, view.scales.normal_jump);
    }
    velocities.push_back(node.velocity);
    if (i > 0) spacings.push_back(node.x - pattern.nodes[i - 1].x);
    ++i;
  }
  pattern.wavelength = 2 * median(spacings);
  pattern.velocity = median(velocities);
  return pattern;
}

void PatternTracker::save(State& state) const {
  for (std::size_t i = 0; i < snapshots_.size(); ++i) {
    const std::string name = "analysis_snapshot" + std::to_string(i);
    state.counters[name] = snapshots_[i].beat;
    if (snapshots_[i].beat == 0) continue;
    state.fields[name + "_c"] = snapshots_[i].c;
    state.fields[name + "_a"] = snapshots_[i].a;
  }
  // The next id, then for each track its id, direction and number of sightings, and then those.
  std::vector<double> numbers{static_cast<double>(tracks_.next_id)};
  for (const Track& track : tracks_.nodes) {
    numbers.insert(numbers.end(), {static_cast<double>(track.id), track.rises ? 1.0 : 0.0,
                                   static_cast<double>(track.sightings.size())});
    for (const Sighting& sighting : track.sightings) {
      numbers.insert(numbers.end(), {static_cast<double>(sighting.beat), sighting.x});
    }
  }
  state.numbers["analysis_tracks"] = std::move(numbers);
}

void PatternTracker::restore(const State& state) {
  for (std::size_t i = 0; i < snapshots_.size(); ++i) {
    const std::string name = "analysis_snapshot" + std::to_string(i);
    const std::int64_t beat = state.counter(name);
    snapshots_[i] =
        beat == 0 ? Snapshot{} : Snapshot{beat, state.field(name + "_c"), state.field(name + "_a")};
  }
  std::span<const double> numbers = state.list("analysis_tracks");
  const auto next = [&] {
    if (numbers.empty()) throw SystemError("the stored tracks of the nodes are cut short");
    return std::exchange(numbers, numbers.subspan(1)).front();
  };
  const auto next_integer = [&] { return static_cast<std::int64_t>(next()); };
  tracks_ = {.nodes = {}, .next_id = next_integer()};
  while (!numbers.empty()) {
    Track& track = tracks_.nodes.emplace_back(Track{next_integer(), next() != 0, {}});
    for (std::int64_t left = next_integer(); left > 0; --left) {
      track.sightings.push_back({next_integer(), next()});
    }
  }
}

}  // namespace alternans
