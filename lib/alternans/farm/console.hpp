#pragma once

#include <optional>
#include <string>

#include "alternans/experiment/clock.hpp"

namespace alternans {

/// Such as "45s", "3m20s" or "2h05m".
std::string duration_text(double seconds);

/// One line on standard error.
void print_warning(const std::string& line);

/// Standard output: a bar that is redrawn on a terminal, and sparse plain lines in a log.
class Console {
 public:
  explicit Console(bool quiet);
  ~Console() { erase_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void say(const std::string& line);
  void warn(const std::string& line);

  /// Whether it is time to offer show_progress() some news.
  bool wants_progress() const;
  void show_progress(double fraction, const std::string& detail,
                     std::optional<double> seconds_left);

 private:
  void erase_bar();

  bool quiet_;
  bool is_terminal_;
  bool has_bar_ = false;
  Clock::time_point offered_ = Clock::now();
  Clock::time_point logged_ = Clock::now();
  int tenths_logged_ = -1;
};

}  // namespace alternans
