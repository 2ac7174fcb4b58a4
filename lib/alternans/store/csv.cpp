#include "alternans/store/csv.hpp"

#include <fmt/format.h>

#include <cmath>

namespace alternans::store {
namespace {

std::string text_cell(std::string text) {
  constexpr std::string_view interpreted = "0123456789=+-@.' \t\r\n";
  if (!text.empty() && interpreted.find(text.front()) != std::string_view::npos) {
    text.insert(0, 1, '\'');
  }
  // Some spreadsheets split at semicolons and tabs too.
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char character : text) quoted.append(character == '"' ? 2 : 1, character);
  return quoted + '"';
}

template <class CellOf>
std::string joined(const Row& row, CellOf cell_of) {
  std::string line;
  for (const auto& entry : row) line += cell_of(entry) + ',';
  if (!line.empty()) line.back() = '\n';
  return line;
}

}  // namespace

std::string csv_cell(const std::variant<double, std::string>& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return text_cell(*text);
  const double number = std::get<double>(value);
  return std::isnan(number) ? "" : fmt::format("{}", number);
}

std::string csv_header(const Row& row) {
  return joined(row, [](const auto& entry) { return text_cell(entry.first); });
}

std::string csv_line(const Row& row) {
  return joined(row, [](const auto& entry) { return csv_cell(entry.second); });
}

std::vector<std::vector<std::string_view>> split_csv(std::string_view text) {
  std::vector<std::vector<std::string_view>> lines;
  std::vector<std::string_view> cells;
  bool in_quotes = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') in_quotes = !in_quotes;
    if (in_quotes || (text[at] != ',' && text[at] != '\n')) continue;
    cells.push_back(text.substr(start, at - start));
    start = at + 1;
    if (text[at] == '\n') lines.push_back(std::exchange(cells, {}));
  }
  return lines;
}

}  // namespace alternans::store
