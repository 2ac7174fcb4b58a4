#include "command_line.hpp"

#include <CLI/CLI.hpp>

#include "alternans/input/duration.hpp"
#include "alternans/input/wording.hpp"
#include "alternans/store/version.hpp"

namespace alternans::app {
namespace {

using Action = CommandLine::Action;

constexpr const char* exit_statuses =
    "Exit status:\n"
    "  0   finished\n"
    "  1   the system failed: a disk, permissions, a damaged file\n"
    "  2   bad input or usage; nothing was written\n"
    "  3   the simulation failed, in a sweep in any run; the results so far are kept\n"
    "  75  stopped early with a checkpoint; run the same command again";

CLI::App* add_command(CLI::App& app, const std::string& name, const std::string& description,
                      Action action, CommandLine& line) {
  return app.add_subcommand(name, description)->callback([&line, action] { line.action = action; });
}

CLI::App* add_input(CLI::App* command, CommandLine& line) {
  command->add_option("INPUT", line.input, "The input, a YAML file")->required()->type_name("");
  command->add_option("--set", line.overrides, "Override a key, as in cable.length=60; repeatable")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  return command;
}

void add_run_options(CLI::App* command, CommandLine& line) {
  add_input(command, line);
  command->add_option("-o,--output", line.folder, "The folder for the results")
      ->required()
      ->type_name("DIR")
      ->check([](const std::string& name) { return name.empty() ? "the name is empty" : ""; });
  command
      ->add_option_function<std::string>(
          "--walltime",
          [&line](const std::string& text) {
            line.walltime = input::parse_duration(text);
            if (line.walltime.value_or(0) <= 0) {
              throw CLI::ValidationError("--walltime",
                                         "'" + input::excerpt(text) +
                                             "' is not a positive time with its unit, such as "
                                             "90s, 3h50m or 3:50:00");
            }
          },
          "Stop with a checkpoint before this much time has passed, as in 3h50m")
      ->type_name("TIME");
  command->add_flag("--overwrite", line.overwrite, "First remove what an earlier run wrote in DIR");
  command->add_flag("--quiet", line.quiet, "Print only warnings and failures");
  command->add_flag("--shared", line.shared, "Share a sweep with other jobs given this flag");
  command->add_flag("--no-disk-check", line.no_disk_check,
                    "Start even if the output is not expected to fit the disk");
}

/// CLI11 reports what is missing before what it does not know, which is more often the cause.
std::string complaint(CLI::App& app, const CLI::ParseError& error) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  const std::vector<std::string> unknown = app.remaining(true);
  const std::string advice =
      "See 'alternans " + (chosen.empty() ? "" : chosen.front()->get_name() + " ") + "--help'.";
  if (unknown.empty() && !chosen.empty()) return error.what() + (". " + advice);
  std::vector<std::string> known;
  for (const CLI::Option* option : (chosen.empty() ? &app : chosen.front())->get_options()) {
    for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
  }
  std::vector<std::string> commands;
  for (const CLI::App* command : app.get_subcommands({})) commands.push_back(command->get_name());
  if (unknown.empty()) return "give a command: " + input::alternatives(commands) + ". " + advice;
  if (chosen.empty()) known.insert(known.end(), commands.begin(), commands.end());
  const auto close = input::nearest(unknown.front(), known);
  return "'" + input::excerpt(unknown.front()) + "' is not expected here. " +
         (close ? "Did you mean '" + *close + "'? " : "") + advice;
}

}  // namespace

CommandLine parse_command_line(int argc, const char* const* argv) {
  CommandLine line;
  CLI::App app("A parallel simulator of cardiac alternans. It runs bare, or under mpirun or srun.",
               "alternans");
  app.set_version_flag("--version", "alternans " + version() + " (commit " + commit() + ")");
  app.footer(exit_statuses);
  app.require_subcommand(1);
  add_run_options(
      add_command(app, "run", "Run an experiment or a sweep, or continue the one in DIR",
                  Action::run, line),
      line);
  add_input(add_command(app, "check", "Show the resolved input, its beats, memory and disk",
                        Action::check, line),
            line)
      ->add_flag("--all-runs", line.all_runs, "Check each run of a large sweep, not a sample");
  add_input(add_command(app, "compile", "Compile an input's imported cells ahead of its runs",
                        Action::compile, line),
            line);
  add_command(app, "status", "Show the progress of a run or a sweep", Action::status, line)
      ->add_option("DIR", line.folder, "The folder of the results")
      ->required()
      ->type_name("");
  add_input(add_command(app, "theory", "Show what theory predicts for an amplitude model",
                        Action::theory, line),
            line)
      ->add_flag("--json", line.json, "Print one JSON object, in a sweep one for each run");
  const std::array studies = {
      add_command(app, "restitution",
                  "Measure a cell model's restitution, in place of the protocol", Action::run,
                  line),
      add_command(app, "stability",
                  "Find the period-one state and its multipliers, in place of the protocol",
                  Action::run, line),
      add_command(app, "reduce", "Derive a cell's amplitude maps, in place of the protocol",
                  Action::run, line)};
  for (CLI::App* study : studies) add_run_options(study, line);
  try {
    app.parse(argc, argv);
    for (const CLI::App* study : studies) {
      if (study->parsed()) line.study = study->get_name();
    }
  } catch (const CLI::CallForVersion& request) {
    line.action = Action::print;
    line.text = request.what() + std::string("\n");
  } catch (const CLI::Success&) {
    line.action = Action::print;
    line.text = app.help();
  } catch (const CLI::ParseError& error) {
    line.action = Action::refuse;
    line.text = complaint(app, error);
  }
  return line;
}

}  // namespace alternans::app
