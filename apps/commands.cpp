#include "commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <set>

#include "alternans/experiment/output_size.hpp"
#include "alternans/farm/console.hpp"
#include "alternans/farm/run.hpp"
#include "alternans/farm/status.hpp"
#include "alternans/importer/imported_cell.hpp"
#include "alternans/input/footprint.hpp"
#include "alternans/input/plan.hpp"
#include "alternans/input/quantities.hpp"
#include "alternans/input/wording.hpp"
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

std::string extent_text(const Grid& grid) {
  if (grid.is_population) return "each a member";
  std::string text = "from ";
  for (int axis = 0; axis < grid.axes; ++axis) {
    if (axis > 0) text += axis + 1 < grid.axes ? ", " : " and ";
    text += fmt::format("{} = 0 to {:.10g}", axis_names[axis], grid.lengths()[axis]);
  }
  return text;
}

/// The needs of a plan as YAML comments, so that the output of `check` is itself an input.
std::string needs(const input::Plan& plan) {
  double beats = 0;
  double seconds = 0;
  double memory = 0;
  double disk = 0;
  Grid largest{0, 1};
  bool may_end_early = false;
  const std::vector<input::CheckedRun> runs = plan.checked_runs();
  for (const auto& [index, weight] : runs) {
    const Experiment experiment = plan.experiment(index);
    const double own_beats = weight * static_cast<double>(total_beats(experiment));
    beats += own_beats;
    seconds += experiment.study != nullptr
                   ? own_beats * experiment.model->cost(experiment.settings).seconds_per_beat
                   : weight * protocol_seconds(experiment);
    memory = std::max(memory, memory_bytes(experiment));
    disk += weight * disk_bytes(experiment);
    if (experiment.settings.grid.points > largest.points) largest = experiment.settings.grid;
    may_end_early |= experiment.study != nullptr || may_settle_early(experiment);
  }
  const std::string sample =
      runs.size() == plan.size()
          ? ""
          : fmt::format(
                "\n#         Only a sample of {} was checked, and the figures below come from it."
                "\n#         --all-runs checks each one, as `run` does.",
                runs.size());
  const char* of_largest = plan.is_sweep() ? " in the largest run" : "";
  return fmt::format(
      "# runs:   {}{}\n"
      "# points: {}{}, {}\n"
      "# beats:  {:.0f}{}\n"
      "# memory: about {}{}, besides what MPI takes on each rank\n"
      "# disk:   about {}, and up to twice that while it runs\n"
      "# time:   roughly {} on one core\n",
      plan.size(), sample, largest.points, of_largest, extent_text(largest), beats,
      may_end_early ? ", or fewer if it settles sooner" : "", input::size_text(memory), of_largest,
      input::size_text(disk), input::rough_time_text(seconds));
}

/// Names with their units, as lines of a comment.
std::string listing(std::string_view title, const std::vector<FieldSpec>& variables) {
  constexpr std::size_t width = 100;
  std::string text;
  std::string line = fmt::format("# {:7}", title);
  for (const FieldSpec& variable : variables) {
    const std::string item =
        " " + variable.name + (variable.units == "1" ? "" : " [" + variable.units + "]") + ",";
    if (line.size() + item.size() > width) text += std::exchange(line, "#        ") + "\n";
    line += item;
  }
  line.back() = '\n';
  return variables.empty() ? "" : text + line;
}

/// What the importer found and chose, and what can be traced, as YAML comments.
std::string cell_notes(const input::Plan& plan) {
  std::set<const ModelDescription*> models;
  std::string text;
  for (const input::CheckedRun& run : plan.checked_runs()) {
    if (plan.cell_files().empty() && run.index > 0) break;
    const Experiment experiment = plan.experiment(run.index);
    const ModelDescription* model = experiment.model;
    if (!models.insert(model).second) continue;
    if (model->file) text += fmt::format("# cell:   {}\n", input::excerpt(model->cell));
    for (const std::string& note : model->notes) text += fmt::format("#         {}\n", note);
    if (const Options& own = model->own_stimulus; !own.empty()) {
      text += fmt::format(
          "#         its own stimulus, which a population has by default: {:g} uA/uF for {:g} ms\n",
          number(own, "stimulus.amplitude"), number(own, "stimulus.duration"));
    } else if (model->file && experiment.settings.population) {
      text += "#         it has no square pulse of its own that can be used\n";
    }
    std::array<std::vector<FieldSpec>, 2> kinds;
    for (const FieldSpec& variable : model->cell_variables)
      kinds[std::ranges::count(model->states, variable.name) > 0 ? 0 : 1].push_back(variable);
    text += listing("states:", kinds[0]) + listing("others:", kinds[1]);
  }
  return text;
}

void compile_cells(const input::Plan& plan) {
  if (plan.cell_files().empty()) return;
  for (const input::CheckedRun& run : plan.checked_runs()) {
    const Experiment experiment = plan.experiment(run.index);
    if (!experiment.model->file) continue;
    importer::compile_ahead(*experiment.model->file, experiment.settings,
                            experiment.study != nullptr && (experiment.study->name == "stability" ||
                                                            experiment.study->name == "reduce"));
  }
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
         line.action == Action::theory || line.action == Action::compile;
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
  const RunOptions options{.walltime = line.walltime,
                           .overwrite = line.overwrite,
                           .quiet = line.quiet,
                           .shared = line.shared,
                           .started = started,
                           .checks_disk = !line.no_disk_check};
  input::Request request{
      .overrides = line.overrides,
      .study = line.study,
      .needs_protocol = line.action == Action::run || line.action == Action::check,
      .runs_here = line.action == Action::run,
      .warn = print_warning,
      .checks_sample =
          line.action == Action::compile || (line.action == Action::check && !line.all_runs)};
  if (!line.quiet) importer::listen_to_progress(print_warning);
  if (line.action == Action::run) {
    if (ranks.is_root() && !line.overwrite) request.stored = stored_input(line.folder);
    request.before_long_check = [&](const input::Plan& sampled) {
      check_disk_space(sampled, line.folder, options, ranks.size());
      if (!line.quiet) print(fmt::format("checking {} runs\n", sampled.size()));
    };
  }
  const auto plan = input::Plan::load(ranks, line.input, request);
  if (line.action == Action::run) return run(ranks, plan, line.folder, options);
  ranks.on_root([&] {
    if (line.action == Action::theory) return print_theory(plan, line.json);
    if (line.action == Action::compile) return compile_cells(plan);
    check_initial_states(plan);
    const std::string note = plan.grid_note();
    print(plan.yaml() + "\n" + needs(plan) + cell_notes(plan) +
          (note.empty() ? "" : "# note:   " + note + "\n"));
  });
  return Outcome::finished;
}

}  // namespace alternans::app
