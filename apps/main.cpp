#include <chrono>
#include <cstdio>
#include <exception>
#include <new>
#include <string_view>
#include <thread>

#include "alternans/experiment/stop.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/launcher.hpp"
#include "alternans/parallel/session.hpp"
#include "alternans/store/startup.hpp"
#include "commands.hpp"

namespace alternans::app {
namespace {

using Clock = std::chrono::steady_clock;

enum ExitStatus { finished = 0, system_failed = 1, bad_input = 2, run_failed = 3, stopped = 75 };

ExitStatus exit_status(Outcome outcome) {
  if (outcome == Outcome::finished) return finished;
  return outcome == Outcome::failed ? run_failed : stopped;
}

ExitStatus exit_status(const std::exception& error) {
  if (dynamic_cast<const InputError*>(&error) != nullptr) return bad_input;
  return dynamic_cast<const SimulationFailure*>(&error) != nullptr ? run_failed : system_failed;
}

void report(const std::exception& error) {
  // An error that has come from another rank keeps only its text.
  const bool lacks_memory = std::string_view(error.what()) == std::bad_alloc().what();
  std::fprintf(stderr, "alternans: %s\n",
               lacks_memory ? "out of memory. Raise dx or make the tissue smaller, or give the "
                              "job more memory"
                            : error.what());
}

/// Whether every rank comes here soon. If one does not, it waits for this one somewhere else.
bool all_arrive(const Communicator& ranks) {
  const auto deadline = Clock::now() + std::chrono::seconds(20);
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(ranks.handle(), &barrier);
  int arrived = 0;
  while (arrived == 0 && Clock::now() < deadline) {
    MPI_Test(&barrier, &arrived, MPI_STATUS_IGNORE);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return arrived != 0;
}

int run_on_ranks(const CommandLine& line, Clock::time_point started) {
  const Session session;
  const Communicator world = Communicator::world();
  const Communicator after_error = world.split(0);  // free of any unfinished exchange
  try {
    return exit_status(carry_out(line, world, started));
  } catch (const std::exception& error) {
    const bool is_shared = all_arrive(after_error);
    if (world.is_root() || !is_shared) report(error);
    if (!is_shared) MPI_Abort(world.handle(), exit_status(error));
    return exit_status(error);
  }
}

}  // namespace
}  // namespace alternans::app

int main(int argc, char** argv) {
  using namespace alternans::app;
  const auto started = Clock::now();
  try {
    const CommandLine line = parse_command_line(argc, argv);
    if (line.action == CommandLine::Action::run) {
      alternans::catch_stop_signals();
      alternans::store::start_hdf5_without_clean_up();
    }
    // A cluster's login host may not be able to start MPI, and `status` is used there.
    if (needs_ranks(line) || alternans::has_launcher()) return run_on_ranks(line, started);
    answer(line);
    return finished;
  } catch (const std::exception& error) {
    report(error);
    return exit_status(error);
  }
}
