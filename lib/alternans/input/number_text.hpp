#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace alternans::input {

/// A decimal number, infinity or NaN, as YAML and most languages spell them. "010" is ten.
std::optional<double> parse_number(std::string_view text);
/// The shortest text that gives `value` back, in a form that all YAML readers take for a number.
std::string format_number(double value);
/// `value` without the noise of binary arithmetic, so that 0.1 + 0.2 is 0.3.
double tidy(double value);

}  // namespace alternans::input
