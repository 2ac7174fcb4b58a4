#pragma once

#include <chrono>

#include "alternans/experiment/outcome.hpp"
#include "alternans/parallel/communicator.hpp"
#include "command_line.hpp"

namespace alternans::app {

/// Whether the command reads an input, which takes MPI.
bool needs_ranks(const CommandLine& line);

/// Carries out a command that does not.
void answer(const CommandLine& line);

/// Collective. Carries out any command; only the root prints.
Outcome carry_out(const CommandLine& line, const Communicator& ranks,
                  std::chrono::steady_clock::time_point started);

}  // namespace alternans::app
