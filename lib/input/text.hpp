#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace alternans::input {

/// The bytes of a file. Throws InputError if it cannot be read or is past the limit on size.
std::string read_file(const std::filesystem::path& file);

/// `bytes` as UTF-8 with plain spaces and "\n" line ends, from UTF-8, UTF-16, UTF-32 or
/// Windows-1252. Throws InputError, naming `source`, if they are not text.
std::string decode(std::string_view bytes, const std::string& source);

std::string lower_case(std::string_view text);
bool same_but_for_case(std::string_view left, std::string_view right);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
bool is_digits(std::string_view text);

/// A decimal number, infinity or NaN, as YAML and most languages spell them. "010" is ten.
std::optional<double> parse_number(std::string_view text);
/// The shortest text that gives `value` back, in a form that all YAML readers take for a number.
std::string format_number(double value);
/// `value` without the noise of binary arithmetic, so that 0.1 + 0.2 is 0.3.
double tidy(double value);

/// `text` made short and printable for a message.
std::string excerpt(std::string_view text);
/// "a, b or c"
std::string alternatives(const std::vector<std::string>& words);
/// The candidate that `word` is most likely a slip for, if any is close.
std::optional<std::string> nearest(std::string_view word,
                                   const std::vector<std::string>& candidates);

}  // namespace alternans::input
