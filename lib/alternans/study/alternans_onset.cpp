#include "alternans/study/alternans_onset.hpp"

#include <algorithm>
#include <iterator>

#include "alternans/parallel/errors.hpp"
#include "alternans/stability/onset.hpp"
#include "alternans/stability/sharing_out.hpp"

namespace alternans::study {
namespace {

AlternansOnset follow(const StudyContext& context, const std::vector<double>& bcls,
                      double tolerance) {
  using Outcome = stability::Onset::Outcome;
  stability::Continuation continuation(context, true);
  const auto first = std::ranges::find(bcls, context.settings.parameters.at("bcl"));
  stability::OnsetSearch search{context.settings.parameters, "bcl", {*first}, tolerance};
  stability::Onset onset = stability::find_onset(continuation, search);
  if (onset.outcome == Outcome::lost) return {};
  if (onset.outcome == Outcome::stable_throughout) {
    search.values.assign(first, bcls.end());
  } else {
    search.values.assign(std::make_reverse_iterator(first + 1), bcls.rend());
  }
  onset = stability::find_onset(continuation, search);
  if (onset.outcome == Outcome::lost) return {};
  if (onset.outcome == Outcome::stable_throughout) return {AlternansOnset::no_alternans};
  if (onset.outcome == Outcome::unstable_throughout) return {AlternansOnset::alternans_at_first};
  try {
    onset = stability::converge_onset(continuation, search, onset);
  } catch (const SimulationFailure&) {
    return {};
  }
  return {AlternansOnset::found, onset.crossing, onset.uncertainty, continuation.measure("apd")};
}

}  // namespace

AlternansOnset find_alternans_onset(const StudyContext& context, ModelSettings settings,
                                    const std::shared_ptr<const State>& paced,
                                    const std::vector<double>& bcls, double tolerance) {
  if (settings.options.contains("numerics.stepper") &&
      word(settings.options, "numerics.stepper") == "uniform") {  // it has no derivative
    settings.options["numerics.stepper"] = "multirate";
    settings.options["numerics.front"] = "grid";
  }
  State start;
  const auto search = [&](int /*task*/, StudyContext alone) {
    alone.origin = [&](const Domain&) { return start; };
    const AlternansOnset onset = follow(alone, bcls, tolerance);
    return std::vector{static_cast<double>(onset.outcome), onset.bcl, onset.uncertainty, onset.apd};
  };
  const auto work = [&](const State*) {
    start = *paced;
    for (auto& [name, values] : start.fields) values = context.ranks.gather(values);
    return Journal::Result{stability::share_out(context, settings, 1, search).front()};
  };
  const std::vector<double> numbers = context.journal->take_step(work).numbers;
  return {static_cast<AlternansOnset::Outcome>(static_cast<int>(numbers.at(0))), numbers.at(1),
          numbers.at(2), numbers.at(3)};
}

}  // namespace alternans::study
