#include <algorithm>
#include <cmath>

#include "alternans/study/search.hpp"
#include "alternans/study/searches.hpp"

namespace alternans::study {
namespace {

const char* const r2_study = "find_r2";

bool loses_a_node(const Pattern& earlier, const Pattern& later) {
  return std::ranges::any_of(earlier.nodes, [&](const Node& node) {
    return std::ranges::find(later.nodes, node.id, &Node::id) == later.nodes.end();
  });
}

/// Whether the nodes of the input's start come to rest as jumps. Below r2 they keep being lost, at
/// the pacing site or in pairs, unless the pattern is a smooth standing one.
bool pins(const StudyContext& context, double r, double most_beats) {
  constexpr std::int64_t beats_between_patterns = 128;
  constexpr std::int64_t transient = 2000;  // [beats] in which the start may lose nodes
  constexpr double at_rest = 1e-9;          // far below the creep of a node that is about to slip
  Trial trial(context, context.settings, "r");
  trial.set(r);
  PatternTracker tracker(trial.model().cable());
  for (Pattern earlier;;) {
    trial.advance(beats_between_patterns, &tracker);
    Pattern pattern = tracker.describe(trial.last_beat());
    if (pattern.change < at_rest || static_cast<double>(pattern.beat) >= most_beats) {
      return pattern.regime == Regime::discontinuous;
    }
    if (pattern.beat > transient && loses_a_node(earlier, pattern)) return false;
    earlier = std::move(pattern);
  }
}

Row r2_row(const std::string& outcome, double r2 = undefined, double uncertainty = undefined) {
  return {{"r2", r2}, {"r2_uncertainty", uncertainty}, {"outcome", outcome}};
}

/// Bisection on whether the nodes pin.
std::vector<Row> search_r2(const StudyContext& context) {
  const Search search = Search::read(r2_study, context.options);
  const auto pins_at = [&](double r) { return pins(context, r, search.most_beats); };
  double low = search.from, high = search.to;
  while (high - low > 2 * search.tolerance) {
    const double middle = (low + high) / 2;
    if (middle == low || middle == high) break;
    (pins_at(middle) ? high : low) = middle;
  }
  if (low == search.from && pins_at(low)) return {r2_row("below the range")};
  if (high == search.to && !pins_at(high)) return {r2_row("above the range")};
  return {r2_row("found", (low + high) / 2, (high - low) / 2)};
}

}  // namespace

StudyDescription find_r2() {
  StudyDescription study;
  study.name = r2_study;
  study.options =
      Search{.from = 0.95, .to = 1.45, .tolerance = 1e-3, .most_beats = 40'000}.as_options(
          r2_study);
  study.object_to = [](const ModelDescription& model, const ModelSettings& settings,
                       const Options& options) {
    return validate_search(r2_study, "r", model, settings, options);
  };
  study.typical_beats = [](const Options& options) {
    const Search search = Search::read(r2_study, options);
    return 10'000 * std::max(1.0, std::log2((search.to - search.from) / search.tolerance));
  };
  study.run = search_r2;
  return study;
}

}  // namespace alternans::study
