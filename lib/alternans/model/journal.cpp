#include "alternans/model/journal.hpp"

#include <fmt/format.h>

#include <utility>

// A checkpoint holds the numbers of all steps in one list, and the state of step n under the prefix
// "step_n.". That of the step after the last is what was marked within it.
namespace alternans {
namespace {

constexpr const char* failure_prefix = "journal_failure_";

std::string prefix_of(std::size_t step) {
  return fmt::format("step_{}.", step);
}

}  // namespace

void Journal::open(const Domain& domain, std::int64_t edition) {
  domain_ = domain;
  edition_ = edition;
  const std::optional<State> saved = load_ ? load_(domain) : std::nullopt;
  if (!saved) return;
  beats_ = saved->counter("journal_beats");
  if (saved->counter_or("journal_edition", 0) != edition) return;
  auto number = saved->list("journal_numbers").begin();
  for (const double count : saved->list("journal_counts")) {
    const auto first = std::exchange(number, number + static_cast<std::ptrdiff_t>(count));
    entries_.push_back({{first, number}, {}});
  }
  for (const auto& [step, kind] : saved->part(failure_prefix).counters) {
    entries_.at(std::stoul(step)).failure = static_cast<FailureKind>(kind);
  }
  for (const double listed : saved->list("journal_states")) {
    const auto step = static_cast<std::size_t>(listed);
    loaded_[step] = std::make_shared<const State>(saved->part(prefix_of(step)));
    if (step < entries_.size()) entries_[step].state = loaded_[step];
  }
}

Journal::Result Journal::take_step(const Work& work) {
  const std::size_t step = next_++;
  const auto found = loaded_.extract(step);
  const std::shared_ptr<const State> loaded = found ? found.mapped() : nullptr;
  if (step < entries_.size()) {
    if (const auto kind = entries_[step].failure) {
      throw SimulationFailure(*kind, "an earlier job met this failure");
    }
    return {entries_[step].numbers, loaded};
  }

  if (loaded) unfinished_ = [loaded] { return *loaded; };
  Result result;
  try {
    result = work(loaded.get());
  } catch (const SimulationFailure& failure) {
    unfinished_ = nullptr;
    entries_.push_back({.numbers = {}, .state = {}, .failure = failure.kind()});
    ++beats_;
    throw;
  } catch (...) {
    unfinished_ = nullptr;
    --next_;
    throw;
  }
  unfinished_ = nullptr;
  entries_.push_back({result.numbers, result.state});
  ++beats_;  // so that every step counts as progress
  return result;
}

void Journal::mark(std::int64_t beats, std::function<State()> unfinished) {
  beats_ += beats;
  unfinished_ = std::move(unfinished);
}

State Journal::save() const {
  State saved;
  saved.counters["journal_beats"] = beats_;
  saved.counters["journal_edition"] = edition_;
  std::vector<double>& numbers = saved.numbers["journal_numbers"];
  std::vector<double>& counts = saved.numbers["journal_counts"];
  std::vector<double>& states = saved.numbers["journal_states"];
  const auto add_state = [&](std::size_t step, const State& state) {
    states.push_back(static_cast<double>(step));
    saved.add_part(prefix_of(step), state);
  };
  for (std::size_t step = 0; step < entries_.size(); ++step) {
    const Entry& entry = entries_[step];
    numbers.insert(numbers.end(), entry.numbers.begin(), entry.numbers.end());
    counts.push_back(static_cast<double>(entry.numbers.size()));
    if (entry.failure) {
      saved.counters[failure_prefix + std::to_string(step)] = static_cast<int>(*entry.failure);
    }
    if (const auto state = entry.state.lock()) add_state(step, *state);
  }
  if (unfinished_) add_state(entries_.size(), unfinished_());
  return saved;
}

}  // namespace alternans
