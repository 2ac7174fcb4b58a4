#include "commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "alternans/farm/console.hpp"
#include "alternans/farm/run.hpp"
#include "alternans/farm/status.hpp"
#include "alternans/input/plan.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/theory/report.hpp"

namespace alternans::app {
namespace {

using Action = CommandLine::Action;

void print(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) {
    throw SystemError("cannot write to the standard output");
  }
}

struct Unit {
  const char* name;
  double size;
};

/// `amount` in the largest of `units` that it has at least one of.
std::string in_units(double amount, std::initializer_list<Unit> units) {
  Unit best = *units.begin();
  for (const Unit& unit : units) {
    if (amount >= unit.size) best = unit;
  }
  const double count = amount / best.size;
  return fmt::format("{:.{}f} {}", count, count < 10 ? 1 : 0, best.name);
}

/// The needs of a plan as YAML comments, so that the output of `check` is itself an input.
std::string needs(const input::Plan& plan) {
  double beats = 0;
  double seconds = 0;
  double memory = 0;
  double disk = 0;
  Grid largest{0, 1};
  bool may_end_early = false;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const Experiment experiment = plan.experiment(index);
    const Cost cost = experiment.model->cost(experiment.settings);
    const auto own_beats = static_cast<double>(total_beats(experiment));
    beats += own_beats;
    seconds += own_beats * cost.seconds_per_beat;
    memory = std::max(memory, cost.bytes);
    disk += disk_bytes(experiment);
    if (experiment.settings.grid.points > largest.points) largest = experiment.settings.grid;
    may_end_early |= experiment.study != nullptr;
    for (const Stage& stage : experiment.protocol) may_end_early |= stage.until_steady.has_value();
  }
  const auto size = [](double bytes) {
    return in_units(bytes, {{"kB", 1e3}, {"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12}});
  };
  const char* of_largest = plan.is_sweep() ? " in the largest run" : "";
  return fmt::format(
      "# runs:   {}\n"
      "# points: {}{}, from x = 0 to {:.10g}\n"
      "# beats:  {:.0f}{}\n"
      "# memory: about {}{}, besides what MPI takes on each rank\n"
      "# disk:   about {}, and up to twice that while it runs\n"
      "# time:   roughly {} on one core\n",
      plan.size(), largest.points, of_largest, largest.length(), beats,
      may_end_early ? ", or fewer if it settles sooner" : "", size(memory), of_largest, size(disk),
      in_units(seconds, {{"s", 1}, {"min", 60}, {"h", 3600}, {"days", 86400}}));
}

void print_theory(const input::Plan& plan, bool as_json) {
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const Experiment experiment = plan.experiment(index);
    if (index > 0 && !as_json) print("\n");
    print((as_json ? theory_as_json : theory_as_text)(*experiment.model, experiment.settings,
                                                      experiment.labels));
  }
}

}  // namespace

bool needs_ranks(const CommandLine& line) {
  return line.action == Action::run || line.action == Action::check ||
         line.action == Action::theory;
}

void answer(const CommandLine& line) {
  if (line.action == Action::refuse) throw InputError(line.text);
  print(line.action == Action::status ? to_string(folder_status(line.folder)) : line.text);
}

Outcome carry_out(const CommandLine& line, const Communicator& ranks,
                  std::chrono::steady_clock::time_point started) {
  if (!needs_ranks(line)) {
    ranks.on_root([&] { answer(line); });
    return Outcome::finished;
  }
  const auto plan = input::Plan::load(ranks, line.input,
                                      {.overrides = line.overrides,
                                       .study = line.study,
                                       .needs_protocol = line.action != Action::theory,
                                       .runs_here = line.action == Action::run,
                                       .warn = print_warning});
  if (line.action == Action::run) {
    return run(ranks, plan, line.folder,
               {.walltime = line.walltime,
                .overwrite = line.overwrite,
                .quiet = line.quiet,
                .shared = line.shared,
                .started = started});
  }
  ranks.on_root([&] {
    if (line.action == Action::theory) return print_theory(plan, line.json);
    check_initial_states(plan);
    print(plan.yaml() + "\n" + needs(plan));
  });
  return Outcome::finished;
}

}  // namespace alternans::app
