#include "alternans/input/duration.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "alternans/input/number_text.hpp"
#include "alternans/input/text.hpp"

namespace alternans::input {
namespace {

/// SLURM's forms: M:S, H:M:S, D-H, D-H:M and D-H:M:S.
std::optional<double> parse_clock(std::string_view text) {
  const std::size_t dash = text.find('-');
  const bool has_days = dash != std::string_view::npos;
  std::vector<std::string> fields = split(has_days ? text.substr(dash + 1) : text, ':');
  if (fields.size() > 3) return std::nullopt;
  fields.insert(has_days ? fields.end() : fields.begin(), 3 - fields.size(), "0");
  fields.insert(fields.begin(), has_days ? std::string(text.substr(0, dash)) : "0");
  constexpr std::array<double, 4> units = {86400, 3600, 60, 1};
  double seconds = 0;
  for (std::size_t field = 0; field < units.size(); ++field) {
    const auto count = parse_number(fields[field]);
    if (!count || !is_digits(fields[field])) return std::nullopt;
    seconds += *count * units[field];
  }
  return seconds;
}

std::optional<double> parse_with_units(std::string_view text) {
  struct Unit {
    std::string_view name;
    double seconds;
  };
  constexpr std::array<Unit, 6> units = {
      {{"d", 86400}, {"h", 3600}, {"m", 60}, {"min", 60}, {"s", 1}, {"ms", 1e-3}}};
  constexpr std::string_view numeral = "0123456789.";
  double seconds = 0;
  do {
    const std::size_t unit_at = std::min(text.find_first_not_of(numeral), text.size());
    const std::size_t end = std::min(text.find_first_of(numeral, unit_at), text.size());
    const auto count = parse_number(text.substr(0, unit_at));
    const std::string_view name = trim(text.substr(unit_at, end - unit_at));
    const auto* unit = std::find_if(units.begin(), units.end(), [&](const Unit& known) {
      return same_but_for_case(known.name, name);
    });
    if (!count || unit == units.end()) return std::nullopt;
    seconds += *count * unit->seconds;
    text.remove_prefix(end);
  } while (!text.empty());
  return seconds;
}

}  // namespace

std::optional<double> parse_duration(std::string_view text) {
  text = trim(text);
  const bool is_clock = text.find_first_of(":-") != std::string_view::npos;
  const auto seconds = is_clock ? parse_clock(text) : parse_with_units(text);
  return seconds && std::isfinite(*seconds) ? seconds : std::nullopt;
}

}  // namespace alternans::input
