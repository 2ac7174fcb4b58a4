#include "alternans/farm/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace alternans {
namespace {

constexpr double redraw_every = 0.2;  // [s]
constexpr double log_at_most_every = 5;
constexpr double log_at_least_every = 900;

bool writes_to_terminal() {
  const char* kind = std::getenv("TERM");
  if (::isatty(STDOUT_FILENO) == 0 || (kind != nullptr && kind == std::string("dumb")))
    return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  // mpirun gives its ranks a terminal even when its own output goes to a log.
  std::error_code unknown;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", ::getppid()), unknown);
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

// A log that cannot be written is no reason to lose a run.
void put(std::FILE* stream, const std::string& text) {
  std::fputs(text.c_str(), stream);
  std::fflush(stream);
}

}  // namespace

std::string duration_text(double seconds) {
  if (seconds < 9.95) return fmt::format("{:.1f}s", seconds);
  const long long whole = std::llround(std::min(seconds, 1e15));
  if (whole < 60) return fmt::format("{}s", whole);
  if (whole < 3600) return fmt::format("{}m{:02}s", whole / 60, whole % 60);
  return fmt::format("{}h{:02}m", whole / 3600, whole / 60 % 60);
}

void print_warning(const std::string& line) {
  put(stderr, "alternans: " + line + "\n");
}

Console::Console(bool quiet) : quiet_(quiet), is_terminal_(writes_to_terminal()) {}

void Console::erase_bar() {
  if (has_bar_) put(stdout, "\r\033[K");
  has_bar_ = false;
}

void Console::say(const std::string& line) {
  erase_bar();
  if (!quiet_) put(stdout, line + "\n");
}

void Console::warn(const std::string& line) {
  erase_bar();
  print_warning(line);
}

bool Console::wants_progress() const {
  return !quiet_ && seconds_since(offered_) >= (is_terminal_ ? redraw_every : log_at_most_every);
}

void Console::show_progress(double fraction, const std::string& detail,
                            std::optional<double> seconds_left) {
  offered_ = Clock::now();
  fraction = std::clamp(fraction, 0.0, 1.0);
  const std::string text =
      fmt::format("{:3}% {}{}", static_cast<int>(100 * fraction), detail,
                  seconds_left ? ", " + duration_text(*seconds_left) + " left" : "");
  if (is_terminal_) {
    constexpr int width = 20;
    const std::string filled(static_cast<std::size_t>(fraction * width), '#');
    const std::string line = fmt::format("[{:.<{}}] {}", filled, width, text);
    put(stdout, "\r" + line.substr(0, terminal_width() - 1) + "\033[K");
    has_bar_ = true;
    return;
  }
  const int tenths = static_cast<int>(10 * fraction);
  if (tenths <= tenths_logged_ && seconds_since(logged_) < log_at_least_every) return;
  tenths_logged_ = tenths;
  logged_ = offered_;
  say(text);
}

}  // namespace alternans
