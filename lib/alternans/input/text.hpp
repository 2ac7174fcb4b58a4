#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace alternans::input {

bool is_digit(char letter);
bool is_control(char letter);

std::string lower_case(std::string_view text);
bool same_but_for_case(std::string_view left, std::string_view right);
/// The one of `names` that is `given`, or else that but for its case. It is empty if there is none.
std::string spelling_of(const std::string& given, const std::vector<std::string>& names);
std::string_view trim(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
bool is_digits(std::string_view text);

}  // namespace alternans::input
