#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "alternans/model/study.hpp"

namespace alternans::store {

/// A number in the fewest digits that keep its value, or nothing for NaN; text quoted as needed,
/// and with an apostrophe in front if a spreadsheet would otherwise interpret it.
std::string csv_cell(const std::variant<double, std::string>& value);
/// The names, or the values, of a row, with the line end.
std::string csv_header(const Row& row);
std::string csv_line(const Row& row);

/// The complete lines of a CSV file that this program wrote. The cells keep their quotes.
std::vector<std::vector<std::string_view>> split_csv(std::string_view text);

}  // namespace alternans::store
