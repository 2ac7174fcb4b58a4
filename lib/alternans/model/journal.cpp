#include "alternans/model/journal.hpp"

#include <fmt/format.h>

#include <utility>

// A checkpoint holds the numbers of all steps in one list, and the state of step n under the prefix
// "step_n.". That of the step after the last is what was marked within it.
namespace alternans {
namespace {

std::string prefix_of(std::size_t step) {
  return fmt::format("step_{}.", step);
}

}  // namespace

void Journal::open(const Cable& cable) {
  cable_ = cable;
  const std::optional<State> saved = load_ ? load_(cable) : std::nullopt;
  if (!saved) return;
  beats_ = saved->counter("journal_beats");
  auto number = saved->list("journal_numbers").begin();
  for (const double count : saved->list("journal_counts")) {
    const auto first = std::exchange(number, number + static_cast<std::ptrdiff_t>(count));
    entries_.push_back({{first, number}, {}});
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
  if (step < entries_.size()) return {entries_[step].numbers, loaded};

  if (loaded) unfinished_ = [loaded] { return *loaded; };
  Result result;
  try {
    result = work(loaded.get());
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
    if (const auto state = entry.state.lock()) add_state(step, *state);
  }
  if (unfinished_) add_state(entries_.size(), unfinished_());
  return saved;
}

}  // namespace alternans
