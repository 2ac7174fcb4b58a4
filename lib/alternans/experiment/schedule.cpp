#include "alternans/experiment/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/input/footprint.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

constexpr std::size_t numbers_per_step = 4;

std::int64_t parts_of_rest(const Experiment& experiment, std::int64_t stage) {
  if (experiment.settings.grid.is_cable()) return 1;
  return std::llround(std::ceil(experiment.protocol[stage].rest / longest_rest_part));
}

}  // namespace

Schedule::Schedule(const Experiment& experiment) : experiment_(experiment) {
  begin_step(with_beats_from(0), 0, 1);
}

std::int64_t Schedule::with_beats_from(std::int64_t stage) const {
  while (experiment_.protocol.at(stage).steps == 0) ++stage;
  return stage;
}

std::optional<std::int64_t> Schedule::next_rest() const {
  const std::vector<Stage>& protocol = experiment_.protocol;
  const Step& step = present();
  const bool ends_stage = paced_ == step.last_beat && step.step + 1 == protocol[step.stage].steps;
  if (paced_ > 0 && !ends_stage) return {};
  const std::int64_t next = std::max(rested_, paced_ > 0 ? step.stage : -1) + 1;
  if (next == std::ssize(protocol) || protocol[next].steps > 0) return {};
  return next;
}

std::optional<double> Schedule::begin_rest() {
  if (rest_parts_left_ == 0) {
    const std::optional<std::int64_t> stage = next_rest();
    if (!stage) return {};
    rested_ = *stage;
    rest_parts_left_ = parts_of_rest(experiment_, rested_);
  }
  --rest_parts_left_;
  return rest_part();
}

double Schedule::rest_part() const {
  return experiment_.protocol[rested_].rest /
         static_cast<double>(parts_of_rest(experiment_, rested_));
}

double Schedule::time_rested() const {
  if (rested_ < 0) return 0;
  double total = -static_cast<double>(rest_parts_left_) * rest_part();
  for (std::int64_t stage = 0; stage <= rested_; ++stage) total += experiment_.protocol[stage].rest;
  return total;
}

Parameters Schedule::in_force() const {
  const bool rests = rested_ > present().stage || (paced_ == 0 && rested_ >= 0);
  return rests ? parameters_at(experiment_, rested_, 0)
               : parameters_of(present(), std::max<std::int64_t>(paced_, 1));
}

Parameters Schedule::parameters_of(const Step& step, std::int64_t beat) const {
  Parameters parameters = step.parameters;
  const std::vector<double>& intervals = experiment_.protocol[step.stage].intervals;
  if (!intervals.empty())
    parameters.at(pacing_of(experiment_).interval) = intervals.at(beat - step.first_beat);
  return parameters;
}

void Schedule::begin_step(std::int64_t stage, std::int64_t step, std::int64_t first_beat) {
  const std::vector<Stage>& protocol = experiment_.protocol;
  const Stage& entry = protocol.at(stage);
  Parameters parameters = parameters_at(experiment_, stage, step);
  const PatternScales scales = experiment_.model->scales_on(experiment_.settings, parameters);
  steps_.push_back({stage, step, first_beat, first_beat + entry.beats_per_step - 1, false,
                    entry.until_steady, std::move(parameters), scales,
                    pulse_at(experiment_, stage)});
  beats_after_ = (entry.steps - step - 1) * entry.beats_per_step;
  for (auto later = protocol.begin() + stage + 1; later != protocol.end(); ++later) {
    beats_after_ += later->steps * later->beats_per_step;
  }
}

const Step& Schedule::step_of(std::int64_t beat) const {
  const auto found = std::find_if(steps_.begin(), steps_.end(),
                                  [&](const Step& step) { return beat <= step.last_beat; });
  return found != steps_.end() ? *found : present();
}

bool Schedule::begin_beat() {
  if (++paced_ > present().last_beat) {
    const Step& over = present();
    const bool has_more_steps = over.step + 1 < experiment_.protocol[over.stage].steps;
    begin_step(has_more_steps ? over.stage : with_beats_from(over.stage + 1),
               has_more_steps ? over.step + 1 : 0, paced_);
  }
  return paced_ == present().first_beat || !experiment_.protocol[present().stage].intervals.empty();
}

const Step& Schedule::finish(std::int64_t beat) {
  finished_ = beat;
  while (steps_.size() > 1 && steps_.front().last_beat < beat) steps_.pop_front();
  return steps_.front();
}

void Schedule::end_step() {
  steps_.back().last_beat = paced_;
  steps_.back().ended_early = true;
}

void Schedule::save(State& state) const {
  state.counters["beats_paced"] = paced_;
  state.counters["beats_finished"] = finished_;
  if (rested_ >= 0) state.counters["stage_rested"] = rested_;
  if (rest_parts_left_ > 0) state.counters["rest_parts_left"] = rest_parts_left_;
  std::vector<double>& numbers = state.numbers["steps"];
  for (const Step& step : steps_) {
    // A step that runs its course has no stored end, since the last hold may yet be lengthened.
    for (const std::int64_t value :
         {step.stage, step.step, step.first_beat, step.ended_early ? step.last_beat : 0}) {
      numbers.push_back(static_cast<double>(value));
    }
  }
}

void Schedule::restore(const State& state) {
  paced_ = state.counter("beats_paced");
  finished_ = state.counter("beats_finished");
  rested_ = state.counter_or("stage_rested", -1);
  rest_parts_left_ = state.counter_or("rest_parts_left", 0);
  const std::vector<double>& stored = state.list("steps");
  const std::vector<std::int64_t> numbers(stored.begin(), stored.end());
  if (numbers.size() < numbers_per_step) throw SystemError("the stored state lacks its steps");
  steps_.clear();
  for (std::size_t at = 0; at + numbers_per_step <= numbers.size(); at += numbers_per_step) {
    begin_step(numbers[at], numbers[at + 1], numbers[at + 2]);
    if (const std::int64_t early_end = numbers[at + 3]; early_end > 0) {
      steps_.back().last_beat = early_end;
      steps_.back().ended_early = true;
    }
  }
}

}  // namespace alternans
