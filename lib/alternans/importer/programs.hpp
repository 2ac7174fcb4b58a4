#pragma once

#include <string>
#include <vector>

#include "alternans/store/files.hpp"

// The other programs that an import needs. No shell comes between.
namespace alternans::importer {

std::string python_program();
std::string compiler_program();

struct Ending {
  bool has_started = false;
  int status = 0;      // as a shell gives it
  std::string output;  // its last lines, or why it could not start
};

/// Runs `words`, with its output in a file in `folder`, and waits for it.
Ending run_program(const std::vector<std::string>& words, const store::Path& folder);

/// Tells the user what is taking time, if anyone listens.
void report_progress(const std::string& line);

}  // namespace alternans::importer
