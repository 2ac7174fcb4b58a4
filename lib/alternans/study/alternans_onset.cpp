#include "alternans/study/alternans_onset.hpp"

#include <algorithm>
#include <exception>
#include <iterator>

#include "alternans/parallel/errors.hpp"
#include "alternans/stability/onset.hpp"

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

/// Collective. The root does `work` and gives all ranks its numbers. They poll whenever it does.
std::vector<double> by_root_alone(
    const StudyContext& context,
    const std::function<std::vector<double>(const std::function<void()>& poll)>& work) {
  const Communicator& ranks = context.ranks;
  std::vector<double> numbers;
  std::exception_ptr error;
  bool is_polling = false;
  try {
    if (ranks.is_root()) {
      numbers = work([&] {
        is_polling = ranks.any(true);
        context.poll();
        is_polling = false;
      });
    }
  } catch (...) {
    if (is_polling) throw;  // as do the others
    error = std::current_exception();
  }
  while (ranks.any(false)) context.poll();
  ranks.collectively([&] {
    if (error) std::rethrow_exception(error);
  });
  return ranks.concatenate(numbers);
}

}  // namespace

// The solvers' sums depend on the ranks, and on where they were stopped. So one rank does it all.
AlternansOnset find_alternans_onset(const StudyContext& context, ModelSettings settings,
                                    const std::shared_ptr<const State>& paced,
                                    const std::vector<double>& bcls, double tolerance) {
  if (settings.options.contains("numerics.stepper") &&
      word(settings.options, "numerics.stepper") == "uniform") {  // it has no derivative
    settings.options["numerics.stepper"] = "multirate";
    settings.options["numerics.front"] = "grid";
  }
  State start;
  const auto search = [&](const std::function<void()>& poll) {
    const Communicator root = Communicator::self();
    StudyContext alone{root, context.model, settings, context.options, poll};
    alone.origin = [&](const Domain&) { return start; };
    const AlternansOnset onset = follow(alone, bcls, tolerance);
    return std::vector{static_cast<double>(onset.outcome), onset.bcl, onset.uncertainty, onset.apd};
  };
  const auto work = [&](const State*) {
    start = *paced;
    for (auto& [name, values] : start.fields) values = context.ranks.gather(values);
    return Journal::Result{by_root_alone(context, search)};
  };
  const std::vector<double> numbers = context.journal->take_step(work).numbers;
  return {static_cast<AlternansOnset::Outcome>(static_cast<int>(numbers.at(0))), numbers.at(1),
          numbers.at(2), numbers.at(3)};
}

}  // namespace alternans::study
