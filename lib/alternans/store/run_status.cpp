#include "alternans/store/run_status.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "alternans/store/names.hpp"
#include "alternans/store/version.hpp"

namespace alternans::store {
namespace {

constexpr std::array<std::string_view, 4> state_names{"running", "stopped", "finished", "failed"};

std::string value_of(const std::string& text, std::string_view key) {
  const std::string start = fmt::format("\n{}: ", key);
  const std::size_t at = ('\n' + text).find(start);
  if (at == std::string::npos) return "";
  const std::size_t first = at + start.size() - 1;
  return text.substr(first, text.find('\n', first) - first);
}

std::int64_t integer_of(const std::string& text, std::string_view key) {
  return std::strtoll(value_of(text, key).c_str(), nullptr, 10);
}

double number_of(const std::string& text, std::string_view key) {
  return std::strtod(value_of(text, key).c_str(), nullptr);
}

}  // namespace

double RunStatus::fraction_done() const {
  const double all = work_done() + work_left();
  return all > 0 ? work_done() / all : 0;
}

std::string to_text(const RunStatus& status) {
  return fmt::format(
      "format_version: {}\nstate: {}\nbeats: {}\nbeats_done: {}\nbeats_left: {}\nbeats_saved: {}\n"
      "seconds: {:.4f}\nseconds_left: {:.1f}\n{}{}{}",
      format_version, state_names.at(static_cast<std::size_t>(status.state)), status.beats,
      status.beats_done, status.beats_left, status.beats_saved, status.seconds, status.seconds_left,
      status.rest_saved > 0 ? fmt::format("rest_saved: {}\n", status.rest_saved) : "",
      status.rests_done + status.rests_left > 0
          ? fmt::format("rests_done: {:.2f}\nrests_left: {:.2f}\n", status.rests_done,
                        status.rests_left)
          : "",
      status.failure.empty() ? "" : "failure: " + status.failure + "\n");
}

std::optional<RunStatus> parse_status(const std::string& text) {
  const auto* state = std::find(state_names.begin(), state_names.end(), value_of(text, "state"));
  if (integer_of(text, "format_version") < 1 || state == state_names.end()) return std::nullopt;
  return RunStatus{static_cast<RunState>(state - state_names.begin()),
                   integer_of(text, "beats"),
                   integer_of(text, "beats_done"),
                   integer_of(text, "beats_left"),
                   integer_of(text, "beats_saved"),
                   number_of(text, "seconds"),
                   number_of(text, "seconds_left"),
                   value_of(text, "failure"),
                   integer_of(text, "rest_saved"),
                   number_of(text, "rests_done"),
                   number_of(text, "rests_left")};
}

std::optional<RunStatus> read_status(const Path& folder) {
  const Path path = folder / names::status;
  const std::optional<std::string> text = read_text(path);
  if (!text) return std::nullopt;
  require_known_format(integer_of(*text, "format_version"), path);
  return parse_status(*text);
}

void write_status(const Path& folder, const RunStatus& status) {
  // If this is lost, the checkpoint still says how far the run has come.
  replace_text(folder / names::status, to_text(status), Durable::no);
}

}  // namespace alternans::store
