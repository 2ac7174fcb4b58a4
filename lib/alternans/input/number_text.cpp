#include "alternans/input/number_text.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "alternans/input/text.hpp"

namespace alternans::input {

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool groups_digits = text[at] == '_' && at > 0 && at + 1 < text.size() &&
                               is_digit(text[at - 1]) && is_digit(text[at + 1]);
    if (!groups_digits) plain += text[at];
  }
  plain = lower_case(plain);
  if (plain == ".inf" || plain == ".nan") plain.erase(0, 1);
  if (plain.starts_with('-')) return std::nullopt;
  double value = 0;
  const char* end = plain.data() + plain.size();
  const auto result = std::from_chars(plain.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return sign * value + 0.0;  // -0 is 0
}

std::string format_number(double value) {
  if (std::isnan(value)) return ".nan";
  if (std::isinf(value)) return value > 0 ? ".inf" : "-.inf";
  std::string text = fmt::format("{}", value);
  const std::size_t exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos) {
    text.insert(exponent, ".0");
  }
  return text;
}

double tidy(double value) {
  return parse_number(fmt::format("{:.14g}", value)).value_or(value);
}

}  // namespace alternans::input
