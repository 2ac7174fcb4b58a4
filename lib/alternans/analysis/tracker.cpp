#include "alternans/analysis/tracker.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "alternans/analysis/median.hpp"
#include "alternans/analysis/nodal_areas.hpp"
#include "alternans/analysis/nodal_sets.hpp"
#include "alternans/analysis/node_shape.hpp"

namespace alternans {
namespace {

using analysis::NodalArea;

constexpr std::int64_t snapshot_interval = 32;  // [beats]
constexpr double slowest_motion = 1e-4;         // [coupling lengths/beat]

/// Often enough that a pattern moves by well under a node spacing, which is pi, in between.
std::int64_t tracking_interval(const PatternScales& scales) {
  std::int64_t beats = 16;
  while (beats > 1 && static_cast<double>(beats) * scales.phase_speed > 1.5) beats /= 2;
  return beats;
}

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

double largest_anywhere(const Domain& domain, double own) {
  const double largest = domain.ranks().max(own);
  return largest < 0 ? undefined : largest;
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

/// Between r = 1 and r2 a front can be as sharp as a jump, and even rest for a while, but it moves
/// on.
bool travels(const Pattern& pattern, const analysis::NodeTracks& tracks,
             const PatternScales& scales) {
  const auto moves = [&](const Node& node) {
    return !(std::abs(node.velocity) < slowest_motion * scales.coupling_length);
  };
  return !pattern.steady && tracks.keeps_losing_nodes() &&
         std::ranges::any_of(pattern.nodes, moves);
}

/// Fills in the shape of each node, and returns whether c jumps anywhere.
bool describe_shapes(Pattern& pattern, const std::vector<NodalArea>& areas, const Domain& cable,
                     const BeatView& view, bool can_jump) {
  const auto shapes =
      analysis::find_shapes(cable, view.c, areas, pattern.c_max, view.scales.coupling_length);
  bool jumps = false;
  auto next_node = pattern.nodes.begin();
  for (std::size_t i = 0; i < areas.size(); ++i) {
    const bool is_sharp = can_jump && shapes[i].is_sharp;
    if (!areas[i].reverses()) {
      jumps = jumps || is_sharp;
      continue;
    }
    Node& node = *next_node++;
    node.reversal_length = analysis::reversal_length(areas[i], cable.grid().dx, pattern.c_max);
    node.jumps = is_sharp;
    if (!node.jumps) continue;
    jumps = true;
    node.c_minus = shapes[i].c_minus;
    node.c_plus = shapes[i].c_plus;
    node.asymmetry = analysis::asymmetry(node.c_minus, node.c_plus, view.scales.normal_jump);
  }
  return jumps;
}

/// Sets the wavelength and the velocity. `is_seen` says whether the way between two nodes is.
template <class Test>
void summarise_nodes(Pattern& pattern, Test is_seen) {
  std::vector<double> spacings, velocities;
  for (std::size_t i = 0; i < pattern.nodes.size(); ++i) {
    velocities.push_back(pattern.nodes[i].velocity);
    if (i == 0 || !is_seen(pattern.nodes[i - 1].x, pattern.nodes[i].x)) continue;
    spacings.push_back(pattern.nodes[i].x - pattern.nodes[i - 1].x);
  }
  pattern.wavelength = 2 * analysis::median(spacings);
  pattern.velocity = analysis::median(velocities);
}

}  // namespace

void PatternTracker::observe(const BeatView& view) {
  blocks_.count(view.beat, view.first_of_step, view.conduction);
  alternation_.observe(view);
  drift_.observe(domain_.ranks(), view, view.scales.steady_change);
  if (view.beat % snapshot_interval <= 1 || view.beat == 2) {
    // Of three, one is always empty or followed by another of its parity. The others must stay,
    // since this beat and the next have yet to be compared with them.
    const auto is_spare = [&](const Snapshot& snapshot) {
      return snapshot.beat == 0 ||
             latest_before(view.beat + (view.beat + snapshot.beat) % 2) != &snapshot;
    };
    Snapshot& spare = *std::ranges::find_if(snapshots_, is_spare);
    spare.beat = view.beat;
    spare.c.assign(view.c.begin(), view.c.end());
    spare.a.assign(view.a.begin(), view.a.end());
  }
  if (domain_.grid().is_cable() && view.beat % tracking_interval(view.scales) == 0) {
    const auto signs = analysis::find_sign_changes(domain_, view.c, view.scales);
    tracks_.follow(view.beat, nodes_of(signs.areas, view.beat), signs);
  }
}

const PatternTracker::Snapshot* PatternTracker::latest_before(std::int64_t beat) const {
  const Snapshot* latest = nullptr;
  for (const Snapshot& snapshot : snapshots_) {
    const std::int64_t age = beat - snapshot.beat;
    if (snapshot.beat == 0 || age <= 0 || age % 2 != 0) continue;
    if (latest == nullptr || snapshot.beat > latest->beat) latest = &snapshot;
  }
  return latest;
}

double PatternTracker::change_at(const BeatView& view) const {
  const Snapshot* latest = latest_before(view.beat);
  if (latest == nullptr || !blocks_.has_no_gaps_since(latest->beat)) return undefined;
  const double difference = largest_anywhere(
      domain_,
      std::max(largest_difference(view.c, latest->c), largest_difference(view.a, latest->a)));
  return difference * 2 / static_cast<double>(view.beat - latest->beat);
}

Pattern PatternTracker::describe(const BeatView& view) const {
  Pattern pattern = Pattern::blank(domain_.grid());
  pattern.tips = static_cast<double>(view.conduction.tips);
  pattern.filament_length = view.conduction.filament_length;
  pattern.beat = view.beat;
  pattern.c_max = largest_anywhere(domain_, largest_magnitude(view.c));
  pattern.a_max = largest_anywhere(domain_, largest_magnitude(view.a));
  pattern.change = change_at(view);
  pattern.steady = pattern.change <= view.scales.steady_change && drift_.passes(view);
  pattern.blocks = blocks_.record(view.beat, view.first_of_step);
  if (!blocks_.has_no_gaps_since(view.beat)) pattern.regime = Regime::blocked;
  if (!(pattern.c_max >= view.scales.smallest_amplitude)) return pattern;
  if (!alternation_.passes(domain_.ranks(), view)) return pattern;

  const bool jumps = domain_.grid().is_cable() ? describe_nodes(view, pattern)
                                               : describe_nodal_sets(view, pattern);
  if (pattern.regime != Regime::blocked) {
    pattern.regime = jumps ? Regime::discontinuous_alternans : Regime::smooth_alternans;
  }
  return pattern;
}

bool PatternTracker::describe_nodes(const BeatView& view, Pattern& pattern) const {
  const auto signs = analysis::find_sign_changes(domain_, view.c, view.scales);
  const std::vector<NodalArea>& areas = signs.areas;
  pattern.nodes = nodes_of(areas, view.beat);
  for (const NodalArea& area : areas) pattern.reversals += area.crossings;
  analysis::NodeTracks tracks = tracks_;
  tracks.follow(view.beat, pattern.nodes, signs);
  tracks.label(pattern.nodes);
  // A gap may hide nodes between two that are seen.
  summarise_nodes(pattern, [&](double from, double to) { return !signs.has_gap_within(from, to); });
  return describe_shapes(pattern, areas, domain_, view, !travels(pattern, tracks, view.scales));
}

// A node's velocity comes from the latest snapshot, if that has as many nodes.
bool PatternTracker::describe_nodal_sets(const BeatView& view, Pattern& pattern) const {
  const auto sets_of = [&](std::span<const double> c) {
    const std::vector<double> whole = domain_.gather(c);
    if (whole.empty()) return analysis::NodalSets{};
    return analysis::find_nodal_sets(domain_.grid(), whole, pattern.c_max, view.scales, view.site);
  };
  analysis::NodalSets found = sets_of(view.c);
  pattern.nodes = std::move(found.nodes);
  pattern.reversals = std::ssize(pattern.nodes) + found.islands;
  const Snapshot* latest = latest_before(view.beat);
  if (latest != nullptr && blocks_.has_no_gaps_since(latest->beat)) {
    const std::vector<Node> earlier = sets_of(latest->c).nodes;
    for (std::size_t k = 0; earlier.size() == pattern.nodes.size() && k < earlier.size(); ++k) {
      pattern.nodes[k].velocity =
          (earlier[k].x - pattern.nodes[k].x) / static_cast<double>(view.beat - latest->beat);
    }
  }
  summarise_nodes(pattern, [&](double, double) { return pattern.regime != Regime::blocked; });
  return std::ranges::any_of(pattern.nodes, &Node::jumps);
}

void PatternTracker::save(State& state) const {
  for (std::size_t i = 0; i < snapshots_.size(); ++i) {
    const std::string name = "analysis_snapshot" + std::to_string(i);
    state.counters[name] = snapshots_[i].beat;
    if (snapshots_[i].beat == 0) continue;
    state.fields[name + "_c"] = snapshots_[i].c;
    state.fields[name + "_a"] = snapshots_[i].a;
  }
  state.numbers["analysis_tracks"] = tracks_.to_numbers();
  blocks_.save(state);
  alternation_.save(state);
  drift_.save(state);
}

void PatternTracker::restore(const State& state) {
  for (std::size_t i = 0; i < snapshots_.size(); ++i) {
    const std::string name = "analysis_snapshot" + std::to_string(i);
    const std::int64_t beat = state.counter(name);
    snapshots_[i] =
        beat == 0 ? Snapshot{} : Snapshot{beat, state.field(name + "_c"), state.field(name + "_a")};
  }
  tracks_ = analysis::NodeTracks::from_numbers(state.list("analysis_tracks"));
  blocks_.restore(state);
  alternation_.restore(state);
  drift_.restore(state);
}

}  // namespace alternans
