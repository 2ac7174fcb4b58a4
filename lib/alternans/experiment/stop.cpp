#include "alternans/experiment/stop.hpp"

#include <atomic>
#include <csignal>

namespace alternans {
namespace {

std::atomic<int> caught{0};

void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void catch_stop_signals() {
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT}) {
    handle(signal, [](int number) { caught = number; });
  }
  for (const int signal : {SIGXFSZ, SIGPIPE}) handle(signal, SIG_IGN);
}

int stop_signal() {
  return caught;
}

void clear_stop_signal() {
  caught = 0;
}

}  // namespace alternans
