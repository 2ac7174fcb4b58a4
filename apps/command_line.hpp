#pragma once

#include <optional>
#include <string>
#include <vector>

namespace alternans::app {

/// What the user asked for.
struct CommandLine {
  enum class Action { run, check, compile, status, theory, print, refuse };
  Action action = Action::print;
  std::string text;  // to print, or the reason to refuse
  std::string input;
  std::string folder;
  std::vector<std::string> overrides;
  std::string study;
  std::optional<double> walltime;  // [s]
  bool overwrite = false;
  bool quiet = false;
  bool shared = false;
  bool no_disk_check = false;
  bool all_runs = false;
  bool json = false;
};

/// Prints nothing, so that one rank alone can speak for all.
CommandLine parse_command_line(int argc, const char* const* argv);

}  // namespace alternans::app
