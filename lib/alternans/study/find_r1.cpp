#include <algorithm>
#include <cmath>
#include <numbers>

#include "alternans/analysis/median.hpp"
#include "alternans/study/search.hpp"
#include "alternans/study/searches.hpp"

namespace alternans::study {
namespace {

const char* const r1_study = "find_r1";
constexpr std::int64_t beats_between_samples = 16;
constexpr std::int64_t shortest_round = 512;  // [beats]
constexpr double small = 1e-30;               // an amplitude at which the dynamics are linear

ModelSettings with_a_small_start(ModelSettings settings) {
  settings.initial.amplitude = small;
  return settings;
}

/// A perturbation of the state without alternans, rescaled so that it stays small for ever. Its
/// fastest mode takes over, as in the power method, and the mean logarithm of its growth is the
/// largest Lyapunov exponent (Benettin, Galgani and Strelcyn 1976, Phys. Rev. A 14, 2338).
class Perturbation {
 public:
  Perturbation(const StudyContext& context, const std::string& parameter)
      : context_(context),
        trial_(context, with_a_small_start(context.settings), parameter),
        present_(std::make_shared<const State>(trial_.model().save())) {}

  /// The growth rate a beat. A travelling mode's size swings as its crests pass the far end, so the
  /// mean is taken with a Hann window, whose weights fade at both ends.
  double growth(double value, std::int64_t beats) {
    const Journal::Result result = context_.journal->take_step([&](const State* unfinished) {
      const double rate = mean_growth(value, beats, unfinished);
      return Journal::Result{{rate}, std::make_shared<const State>(trial_.model().save())};
    });
    present_ = result.state;
    return result.numbers.at(0);
  }

  /// The derivative of growth(), as a forward difference of two short runs. They leave the state as
  /// it was.
  double growth_slope(double value) {
    constexpr double nudge = 1e-4;
    const auto growth_at = [&, start = present_](double nudged) {
      const double rate = growth(nudged, shortest_round);
      present_ = start;
      return rate;
    };
    return (growth_at(value + nudge) - growth_at(value)) / nudge;
  }

  /// From the nodes in the middle half of the cable, where its ends matter least.
  std::pair<double, double> wavelength_and_velocity(double value, std::int64_t beats) {
    const auto work = [&](const State* unfinished) {
      return Journal::Result{track_nodes(value, beats, unfinished)};
    };
    const std::vector<double> found = context_.journal->take_step(work).numbers;
    return {found.at(0), found.at(1)};
  }

 private:
  double mean_growth(double value, std::int64_t beats, const State* unfinished) {
    trial_.set(value);
    trial_.model().restore(unfinished != nullptr ? *unfinished : *present_);
    std::vector<double> sums =
        unfinished != nullptr ? unfinished->list("sums") : std::vector<double>(3);
    double& samples_done = sums[0];
    double& sum = sums[1];
    double& weights = sums[2];
    const auto samples =
        static_cast<double>(beats / beats_between_samples);  // NOLINT(bugprone-integer-division)
    for (double size = rescaled_size(); samples_done < samples;) {
      trial_.advance(beats_between_samples);
      const double weight =
          std::pow(std::sin(std::numbers::pi * ((samples_done + 0.5) / samples)), 2);
      const double grown = this->size();
      if (grown == 0) return -infinity;
      sum += weight * std::log(grown / size);
      weights += weight;
      samples_done += 1;
      size = is_in_range(grown) ? grown : rescaled_size();
      context_.journal->mark(beats_between_samples, [&] {
        State state = trial_.model().save();
        state.numbers["sums"] = sums;
        return state;
      });
      context_.poll();
    }
    return sum / weights / beats_between_samples;
  }

  std::vector<double> track_nodes(double value, std::int64_t beats, const State* unfinished) {
    trial_.set(value);
    trial_.model().restore(unfinished != nullptr ? *unfinished : *present_);
    PatternTracker tracker(trial_.model().domain());
    const double length = trial_.model().domain().grid().length();
    const auto in_middle = [&](double x) { return std::abs(x - length / 2) <= length / 4; };
    std::vector<double> spacings, velocities;
    std::int64_t done = 0;
    if (unfinished != nullptr) {
      tracker.restore(*unfinished);
      spacings = unfinished->list("spacings");
      velocities = unfinished->list("velocities");
      done = unfinished->counter("beats_watched");
    }
    while (done < beats) {
      rescaled_size();
      trial_.advance(beats_between_samples, &tracker);
      BeatView view = trial_.last_beat();
      view.scales.smallest_amplitude = 0;
      const std::vector<Node> nodes = tracker.describe(view).nodes;
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (in_middle(nodes[i].x)) velocities.push_back(nodes[i].velocity);
        if (i > 0 && in_middle((nodes[i - 1].x + nodes[i].x) / 2)) {
          spacings.push_back(nodes[i].x - nodes[i - 1].x);
        }
      }
      done += beats_between_samples;
      context_.journal->mark(beats_between_samples, [&] {
        State state = trial_.model().save();
        tracker.save(state);
        state.numbers["spacings"] = spacings;
        state.numbers["velocities"] = velocities;
        state.counters["beats_watched"] = done;
        return state;
      });
      context_.poll();
    }
    return {2 * analysis::median(spacings), analysis::median(velocities)};
  }

  static bool is_in_range(double size) { return size > small * 1e-10 && size < small * 1e10; }

  double size() {
    double largest = 0;
    for (const double c : trial_.model().field("c")) largest = std::max(largest, std::abs(c));
    return trial_.model().domain().ranks().max(largest);
  }

  double rescaled_size() {
    const double present = size();
    if (is_in_range(present) || present == 0) return present;
    State state = trial_.model().save();
    for (auto& [field, values] : state.fields) {
      for (double& value : values) value *= small / present;
    }
    trial_.model().restore(state);
    return size();
  }

  const StudyContext& context_;
  TrialModel trial_;
  std::shared_ptr<const State> present_;
};

Row r1_row(const std::string& outcome, double r1 = undefined, double uncertainty = undefined,
           std::pair<double, double> mode = {undefined, undefined}) {
  return {{"r1", r1},
          {"r1_uncertainty", uncertainty},
          {"wavelength", mode.first},
          {"velocity", mode.second},
          {"outcome", outcome}};
}

// Newton's method on the growth rate. The mode's shape hardly depends on the value, so each round
// goes on from the last one, and is twice as long so that slower modes fade.
std::vector<Row> search_r1(const StudyContext& context) {
  constexpr int rounds_to_get_near = 4;
  const Search search = Search::read(r1_study, context.options);
  Perturbation perturbation(context, word(context.options, "find_r1.parameter"));
  double value = (search.from + search.to) / 2, last_step = infinity;
  std::int64_t beats = shortest_round;
  for (int round = 1;; ++round) {
    const double growth = perturbation.growth(value, beats);
    const double slope = perturbation.growth_slope(value);
    // Where more instability does not yet speed the growth, go half way to the end in question.
    const double aim = slope > 0 && std::isfinite(growth)
                           ? value - growth / slope
                           : (value + (growth > 0 ? search.from : search.to)) / 2;
    const double step = std::abs(aim - value);
    // The far end of a long cable can go on growing for a while after the rest has begun to decay.
    const double uncertainty = std::max(step, last_step / 4);
    const double next = std::clamp(aim, search.from, search.to);
    const bool settled = std::max(std::abs(next - value), last_step / 4) <= search.tolerance;
    last_step = std::abs(next - value);
    value = next;
    if (round < rounds_to_get_near) continue;
    if (settled || 2 * static_cast<double>(beats) > search.most_beats) {
      if (std::abs(aim - next) > search.tolerance || !(slope > 0)) {
        return {r1_row(growth > 0 ? "below the range" : "above the range")};
      }
      return {
          r1_row(settled ? "found" : "not settled", value, uncertainty,
                 perturbation.wavelength_and_velocity(value, std::max(shortest_round, beats / 8)))};
    }
    beats *= 2;
  }
}

}  // namespace

StudyDescription find_r1() {
  StudyDescription study;
  study.name = r1_study;
  study.options =
      Search{.from = 0, .to = 1.5, .tolerance = 1e-4, .most_beats = 300'000}.as_options(r1_study);
  study.options.push_back({.key = "find_r1.parameter",
                           .default_value = "r",
                           .meaning = "the parameter that sets the instability",
                           .choices = {"r", "sigma"}});
  study.object_to = [](const ModelDescription& model, const ModelSettings& settings,
                       const Options& options) {
    return validate_search(r1_study, word(options, "find_r1.parameter"), model, settings, options);
  };
  study.columns = {{"wavelength", "length", "wavelength at onset"},
                   {"velocity", "length/beat", "velocity of the nodes at onset"}};
  study.typical_beats = [](const Options&) { return 40'000.0; };
  study.varied_parameter = [](const ModelDescription&, const Options& options) {
    return word(options, "find_r1.parameter");
  };
  study.unused_keys = [](const ModelDescription&, const ModelSettings&, const Options&) {
    const std::string reason = "find_r1 starts from a vanishingly small shape";
    return UnusedKeys{{"initial.from", reason}, {"initial.amplitude", reason}};
  };
  study.run = search_r1;
  return study;
}

}  // namespace alternans::study
