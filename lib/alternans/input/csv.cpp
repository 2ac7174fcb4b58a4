#include "alternans/input/csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "alternans/input/limits.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/wording.hpp"
#include "alternans/parallel/box.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

constexpr char no_separator = '\n';

struct Line {
  int number = 0;
  std::vector<std::string> cells;  // without the empty ones at the end
};

[[noreturn]] void refuse(const std::string& source, int line, const std::string& problem) {
  throw InputError(fmt::format("{}:{}: {}", source, line, problem));
}

/// The rows that are not blank. Quotes hide separators and line ends; "" in them is a quote.
std::vector<Line> split_rows(std::string_view text, char separator, const std::string& source) {
  std::vector<Line> rows;
  Line row{1, {}};
  std::string cell;
  bool quoted = false;
  int line = 1;
  std::size_t cells = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    const char letter = at < text.size() ? text[at] : '\n';
    if (letter == '\n') ++line;
    if (letter == '"' && quoted && text.substr(at + 1).starts_with('"')) {
      cell += text[at++];
    } else if (letter == '"' && (quoted || trim(cell).empty())) {
      quoted = !quoted;
    } else if (quoted || (letter != separator && letter != '\n')) {
      cell += letter;
    } else {
      if (separator != ' ' || !cell.empty()) row.cells.emplace_back(trim(cell));
      cell.clear();
      if (++cells > 4 * limits::values) {
        refuse(source, line,
               fmt::format("passes the limit of {} cells. Keep only the columns in use.",
                           4 * limits::values));
      }
      if (letter != '\n') continue;
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (!row.cells.empty()) rows.push_back(std::move(row));
      row = {line, {}};
    }
  }
  if (quoted) refuse(source, row.number, "a quote is never closed. Close it, or remove it.");
  return rows;
}

std::optional<double> cell_number(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  return parse_number(cell);
}

bool is_number(const std::string& cell) {
  return cell_number(cell).has_value();
}

/// A spreadsheet's errors, such as #N/A and #DIV/0!, also start with the mark of a comment.
bool is_comment(const Line& row) {
  const std::string& first = row.cells.front();
  return first == "#" || (first.starts_with('#') &&
                          first.find_first_of(" abcdefghijklmnopqrstuvwxyz") != std::string::npos);
}

bool has_numbers(const Line& row) {
  return !is_comment(row) && std::any_of(row.cells.begin(), row.cells.end(), is_number);
}

/// The first separator, of those that cannot be a decimal mark and then the others, that gives
/// most rows several cells with a number among them.
char find_separator(std::string_view text, const std::string& source) {
  for (const char separator : {';', '\t', '|', ',', ' '}) {
    if (text.find(separator) == std::string_view::npos) continue;
    std::size_t single = 0;
    std::size_t several = 0;
    for (const Line& row : split_rows(text, separator, source)) {
      const bool has_digits = row.cells.front().find_first_of("0123456789") != std::string::npos;
      if (row.cells.size() > 1 && has_numbers(row)) ++several;
      if (row.cells.size() == 1 && has_digits && !is_comment(row)) ++single;
    }
    if (several > 0 && several >= single) return separator;
    // A spreadsheet pads a lone column with separators if its title is wider.
    const auto separators = static_cast<std::size_t>(std::count(text.begin(), text.end(), ';'));
    if (separator == ';' && single > 0 && separators >= single) return separator;
  }
  return no_separator;
}

/// A heading without its unit, as in "x (cm)" or "x [cm]", or the mark of a comment.
std::string_view bare(std::string_view heading) {
  if (heading.starts_with('#')) heading.remove_prefix(1);
  return trim(heading.substr(0, heading.find_first_of("([/")));
}

bool names_axis(std::string_view heading, int axis) {
  const std::string name = lower_case(bare(heading));
  const std::string letter = axis_names[axis];
  return name == letter || name == letter + "_cm" || (axis == 0 && name == "position");
}

/// How many of a cell's unit make a centimetre, as in "x (mm)", "x / mm" or "mm"; 0 if it has none.
double units_in_a_centimetre(std::string_view cell) {
  // U+FFFD is all that is left of the micro sign in a file that is not Unicode.
  static const std::map<std::string, double> known = {{"m", 0.01}, {"cm", 1},       {"mm", 10},
                                                      {"um", 1e4}, {"µm", 1e4},     {"μm", 1e4},
                                                      {"Μm", 1e4}, {"\ufffdm", 1e4}};
  cell.remove_prefix(cell.find_first_of("([/") + 1);
  const auto found = known.find(lower_case(trim(cell.substr(0, cell.find_first_of(")]")))));
  return found == known.end() ? 0 : found->second;
}

bool is_headed(std::string_view heading, const std::string& name) {
  return same_but_for_case(heading, name) || same_but_for_case(bare(heading), name);
}

/// A table's rows of numbers, and the headings above them.
class Table {
 public:
  Table(std::string_view text, std::string source, std::vector<std::string> wanted, int axes)
      : source_(std::move(source)), wanted_(std::move(wanted)), axes_(axes) {
    char separator = 0;
    std::string unmarked(text);
    if (same_but_for_case(text.substr(0, 4), "sep=") && text.size() > 5 && text[5] == '\n') {
      separator = text[4];
      unmarked.erase(0, 5);
    }
    if (separator == 0) separator = find_separator(unmarked, source_);
    divide(split_rows(unmarked, separator, source_));
    // In a lone column a comma is a decimal mark; without headings nothing tells which it is.
    if (separator == ',' && headings_.cells.size() <= 1 && could_be_decimal_commas()) {
      if (headings_.cells.empty()) {
        refuse(source_, rows_.front().number,
               "the commas may separate columns or mark decimals. Add a row of headings.");
      }
      divide(split_rows(unmarked, no_separator, source_));
    }
    for (const Line& row : rows_) {
      if (!headings_.cells.empty() && separator == ',' &&
          row.cells.size() > headings_.cells.size() && is_number(row.cells.back())) {
        refuse(source_, row.number,
               fmt::format("has {} cells under {} headings. Write decimals with a point, or "
                           "separate the columns with semicolons.",
                           row.cells.size(), headings_.cells.size()));
      }
    }
    commas_separate_ = separator == ',';
  }

  /// With no headings, the positions come first, and leave the last column to the values.
  std::optional<std::size_t> position_column(int axis) const {
    if (axis >= axes_) return std::nullopt;
    if (!headings_.cells.empty()) {
      return only_column(axis_names[axis],
                         [&](const auto& text) { return names_axis(text, axis); });
    }
    if (std::ssize(rows_.front().cells) <= axis + 1) return std::nullopt;
    return axis;
  }

  std::optional<std::size_t> column_of(const std::string& name) const {
    return only_column(name, [&](const auto& heading) { return is_headed(heading, name); });
  }

  /// A bare word could as well be a mistyped number, whose loss would renumber the other rows.
  void refuse_bare_units() const {
    for (const Line& row : passed_over_) {
      for (const std::string& cell : row.cells) {
        if (is_comment(row) || cell.empty() || cell.find_first_of("([") == 0) continue;
        refuse(source_, row.number,
               fmt::format("'{}' is not a finite number. Give one, or if it is a unit, put it in "
                           "brackets.",
                           excerpt(cell)));
      }
    }
  }

  /// One with no heading at all is a data frame's index, unless it is not the first.
  void refuse_unwanted_columns() const {
    if (headings_.cells.empty())
      refuse(source_, 1, "has no headings. Name a parameter above each column.");
    for (std::size_t column = 0;
         column < std::max(headings_.cells.size(), rows_.front().cells.size()); ++column) {
      const std::string heading = column < headings_.cells.size() ? headings_.cells[column] : "";
      if (matches(heading) || (heading.empty() && column == 0)) continue;
      const std::optional<std::string> meant = nearest(bare(heading), wanted_);
      refuse(source_, headings_.number,
             fmt::format("column {}: '{}' is no parameter of the cell. {}", column + 1,
                         excerpt(heading),
                         meant ? fmt::format("Did you mean '{}'?", *meant)
                               : "Remove it, or list the others in population.columns."));
    }
  }

  std::size_t value_column(bool takes_only_one) const {
    const std::string& wanted = wanted_.front();
    if (const auto named = column_of(wanted)) return *named;
    const std::size_t width = std::max(headings_.cells.size(), rows_.front().cells.size());
    const double number = is_digits(wanted) ? parse_number(wanted).value_or(0) : 0;
    if (number >= 1 && number <= static_cast<double>(width)) {
      return static_cast<std::size_t>(number) - 1;
    }
    std::vector<std::size_t> others;
    for (std::size_t column = 0; column < width; ++column) {
      others.push_back(column);
    }
    for (int axis = 0; axis < axes_; ++axis) std::erase(others, position_column(axis));
    if (takes_only_one && others.size() == 1) return others.front();
    std::string found;
    for (const std::string& heading : headings_.cells)
      found += (found.empty() ? "" : ", ") + heading;
    refuse(source_, std::max(headings_.number, 1),
           fmt::format("no column is headed '{}' (the headings: {}). Give `column` a heading, or "
                       "a number from 1.",
                       excerpt(wanted), found.empty() ? "none" : excerpt(found)));
  }

  std::vector<double> numbers(std::size_t column) const {
    std::vector<double> values;
    for (const Line& row : rows_) {
      const std::string cell = column < row.cells.size() ? row.cells[column] : "";
      const auto value = cell_number(cell);
      if (!value || !std::isfinite(*value)) {
        refuse(source_, row.number,
               fmt::format("column {}: {} is not a finite number. Give a plain number, with no "
                           "unit or thousands separator, or remove the row.",
                           column + 1, cell.empty() ? "an empty cell" : "'" + excerpt(cell) + "'"));
      }
      values.push_back(*value);
    }
    check_decimal_marks(column);
    return values;
  }

  /// By the column's heading, or else the row of units below it. 1 if neither gives a length.
  double per_centimetre(std::size_t column) const {
    for (const Line* row : {&headings_, &units_}) {
      if (column >= row->cells.size()) continue;
      if (const double count = units_in_a_centimetre(row->cells[column]); count > 0) return count;
    }
    return 1;
  }

  int line(std::size_t row) const { return rows_[row].number; }

 private:
  bool matches(std::string_view heading) const {
    return std::ranges::any_of(wanted_, [&](const auto& name) { return is_headed(heading, name); });
  }

  template <class Test>
  std::optional<std::size_t> only_column(const std::string& name, Test test) const {
    const auto& cells = headings_.cells;
    const auto first = std::find_if(cells.begin(), cells.end(), test);
    if (first == cells.end()) return std::nullopt;
    if (std::any_of(first + 1, cells.end(), test)) {
      refuse(source_, headings_.number,
             fmt::format("two columns are headed '{}'. Rename one.", excerpt(name)));
    }
    return first - cells.begin();
  }

  /// The headings are the last row with a known name before the numbers that follow it, or else
  /// the row above the first numbers. Titles come before them, and a row of units may come after.
  void divide(std::vector<Line> rows) {
    const auto names_column = [&](const Line& row) {
      return std::any_of(row.cells.begin(), row.cells.end(), [&](const std::string& cell) {
        for (int axis = 0; axis < axes_; ++axis) {
          if (names_axis(cell, axis)) return true;
        }
        return !is_number(cell) && matches(cell);
      });
    };
    const auto named = std::find_if(rows.begin(), rows.end(), names_column);
    const auto data =
        std::find_if(named == rows.end() ? rows.begin() : named + 1, rows.end(), has_numbers);
    if (data == rows.end()) {
      refuse(source_, 1, "has no rows of numbers. Save the table as CSV, with a row of headings.");
    }
    auto heading = std::find_if(std::make_reverse_iterator(data), rows.rend(), names_column);
    if (heading == rows.rend()) heading = std::make_reverse_iterator(data);
    headings_ = heading == rows.rend() ? Line{} : *heading;
    units_ = heading.base() == data ? Line{} : *(data - 1);
    passed_over_.assign(heading.base(), heading == rows.rend() ? heading.base() : data);
    if (!headings_.cells.empty() && headings_.cells.front() == "#") {
      headings_.cells.erase(headings_.cells.begin());
    }
    rows.erase(rows.begin(), data);
    std::erase_if(rows, is_comment);
    rows_ = std::move(rows);
  }

  bool could_be_decimal_commas() const {
    return std::all_of(rows_.begin(), rows_.end(), [](const Line& row) {
      return row.cells.size() == 1 ||
             (row.cells.size() == 2 && is_number(row.cells[0] + "," + row.cells[1]));
    });
  }

  /// 1,234 and 1.234 each mean a thousand somewhere, so a column keeps to one decimal mark.
  void check_decimal_marks(std::size_t column) const {
    const Line* with_point = nullptr;
    const Line* with_comma = nullptr;
    bool could_be_thousands = true;
    for (const Line& row : rows_) {
      const std::string& cell = row.cells[column];
      if (with_point == nullptr && cell.find('.') != std::string::npos) with_point = &row;
      const std::size_t comma = cell.find(',');
      if (comma == std::string::npos) continue;
      if (with_comma == nullptr) with_comma = &row;
      could_be_thousands &= cell.size() == comma + 4 && !cell.starts_with('0');
    }
    if (with_comma == nullptr) return;
    if (with_point != nullptr || (commas_separate_ && could_be_thousands)) {
      refuse(source_, with_comma->number,
             fmt::format("column {}: the comma in '{}' may mark decimals or thousands. Use a "
                         "decimal point in the whole column, and no thousands separator.",
                         column + 1, excerpt(with_comma->cells[column])));
    }
  }

  std::string source_;
  std::vector<std::string> wanted_;
  int axes_;
  Line headings_;
  Line units_;
  std::vector<Line> passed_over_;  // between the headings and the numbers
  std::vector<Line> rows_;
  bool commas_separate_ = false;
};

/// The rows may come in any order, but must have each combination of their positions once.
Profile arrange(const Table& table, const Profile& rows, const std::string& source) {
  Profile profile{{}, rows.positions};
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double>& places = profile.positions[axis];
    std::ranges::sort(places);
    places.erase(std::unique(places.begin(), places.end()), places.end());
    box.end[axis] = static_cast<std::int64_t>(profile.count(axis));
  }
  const auto place_of = [&](const Index& index) {
    std::vector<std::string> parts;
    for (int axis = 0; axis < 3; ++axis) {
      if (profile.positions[axis].empty()) continue;
      parts.push_back(
          fmt::format("{} = {}", axis_names[axis], profile.positions[axis][index[axis]]));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
  };
  std::map<Index, double> values;
  for (std::size_t row = 0; row < rows.values.size(); ++row) {
    Index index = {};
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<double>& places = profile.positions[axis];
      if (places.empty()) continue;
      index[axis] = std::ranges::lower_bound(places, rows.positions[axis][row]) - places.begin();
    }
    if (values.emplace(index, rows.values[row]).second) continue;
    refuse(source, table.line(row), place_of(index) + " comes twice. Give each position once.");
  }
  box.each([&](const Index& index) {
    if (!values.contains(index)) {
      refuse(
          source, table.line(0),
          fmt::format("no row has {}. Give each combination of the positions.", place_of(index)));
    }
    profile.values.push_back(values.at(index));
  });
  return profile;
}

}  // namespace

Profile read_csv(const std::string& text, const std::string& source, const ColumnChoice& column) {
  const Table table(text, source, {column.name}, column.axes);
  Profile profile{table.numbers(table.value_column(column.takes_only_one))};
  for (int axis = 0; axis < column.axes && !column.ignores_positions; ++axis) {
    const std::optional<std::size_t> index = table.position_column(axis);
    if (!index) continue;
    const double units = column.wants_centimetres ? table.per_centimetre(*index) : 1;
    for (const double place : table.numbers(*index))
      profile.positions[axis].push_back(place / units);
  }
  auto& [x, y, z] = profile.positions;
  if (!y.empty() || !z.empty()) return arrange(table, profile, source);
  if (x.empty()) return profile;
  const bool falls = x.front() > x.back();
  for (std::size_t row = 1; row < x.size(); ++row) {
    if (falls ? x[row] >= x[row - 1] : x[row] <= x[row - 1]) {
      refuse(source, table.line(row),
             fmt::format("x: {} follows {}. Sort the rows by x, and give each position once.",
                         x[row], x[row - 1]));
    }
  }
  if (falls) {
    std::ranges::reverse(x);
    std::ranges::reverse(profile.values);
  }
  return profile;
}

std::map<std::string, std::vector<double>> read_csv_columns(const std::string& text,
                                                            const std::string& source,
                                                            const std::vector<std::string>& names,
                                                            bool allows_others) {
  const Table table(text, source, names, 0);
  table.refuse_bare_units();
  if (!allows_others) table.refuse_unwanted_columns();
  std::map<std::string, std::vector<double>> columns;
  for (const std::string& name : names) {
    if (const auto column = table.column_of(name)) columns[name] = table.numbers(*column);
  }
  return columns;
}

}  // namespace alternans::input
