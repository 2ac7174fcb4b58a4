#include <algorithm>
#include <cmath>

#include "alternans/study/search.hpp"
#include "alternans/study/searches.hpp"

namespace alternans::study {
namespace {

const char* const r2_study = "find_r2";

/// Tries values of r, each from the input's start.
class PinningTest {
 public:
  PinningTest(const StudyContext& context, double most_beats)
      : context_(context),
        trial_(context, context.settings, "r"),
        start_(trial_.model().save()),
        most_beats_(most_beats) {}

  bool pins(double r) {
    const auto work = [&](const State* unfinished) {
      return Journal::Result{{run(r, unfinished) ? 1.0 : 0.0}};
    };
    return context_.journal->take_step(work).numbers.at(0) != 0;
  }

 private:
  /// Whether the nodes come to rest as jumps. Below r2 they keep being lost, at the pacing site or
  /// in pairs, unless the pattern is a smooth standing one.
  bool run(double r, const State* unfinished) {
    constexpr std::int64_t beats_between_patterns = 128;
    constexpr std::int64_t transient = 2000;  // [beats] in which the start may lose nodes
    constexpr double at_rest = 1e-9;          // far below the creep of a node that is about to slip
    trial_.set(r);
    trial_.model().restore(unfinished != nullptr ? *unfinished : start_);
    PatternTracker tracker(trial_.model().domain());
    std::vector<double> earlier_nodes;
    if (unfinished != nullptr) {
      tracker.restore(*unfinished);
      earlier_nodes = unfinished->list("earlier_nodes");
    }
    for (;;) {
      trial_.advance(beats_between_patterns, &tracker);
      const Pattern pattern = tracker.describe(trial_.last_beat());
      if (pattern.change < at_rest || static_cast<double>(pattern.beat) >= most_beats_) {
        return pattern.regime == Regime::discontinuous_alternans;
      }
      std::vector<double> nodes;
      nodes.reserve(pattern.nodes.size());
      for (const Node& node : pattern.nodes) nodes.push_back(static_cast<double>(node.id));
      const auto is_lost = [&](double id) { return std::ranges::find(nodes, id) == nodes.end(); };
      if (pattern.beat > transient && std::ranges::any_of(earlier_nodes, is_lost)) return false;
      earlier_nodes = std::move(nodes);
      context_.journal->mark(beats_between_patterns, [&] {
        State state = trial_.model().save();
        tracker.save(state);
        state.numbers["earlier_nodes"] = earlier_nodes;
        return state;
      });
      context_.poll();
    }
  }

  const StudyContext& context_;
  TrialModel trial_;
  State start_;
  double most_beats_;
};

Row r2_row(const std::string& outcome, double r2 = undefined, double uncertainty = undefined) {
  return {{"r2", r2}, {"r2_uncertainty", uncertainty}, {"outcome", outcome}};
}

/// Bisection on whether the nodes pin.
std::vector<Row> search_r2(const StudyContext& context) {
  const Search search = Search::read(r2_study, context.options);
  PinningTest test(context, search.most_beats);
  double low = search.from, high = search.to;
  while (high - low > 2 * search.tolerance) {
    const double middle = (low + high) / 2;
    if (middle == low || middle == high) break;
    (test.pins(middle) ? high : low) = middle;
  }
  if (low == search.from && test.pins(low)) return {r2_row("below the range")};
  if (high == search.to && !test.pins(high)) return {r2_row("above the range")};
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
  study.varied_parameter = [](const ModelDescription&, const Options&) { return std::string("r"); };
  study.unused_keys = [](const ModelDescription&, const ModelSettings&, const Options&) {
    return UnusedKeys{{"initial.from", "find_r2 starts each trial from the shape in `initial`"}};
  };
  return study;
}

}  // namespace alternans::study
