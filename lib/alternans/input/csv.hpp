#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

namespace alternans::input {

/// Values at each combination of the `positions` along x, y and z, counted along x first. An axis
/// may have none. If none has any, there is a value for each point of the grid.
struct Profile {
  std::vector<double> values;
  std::array<std::vector<double>, 3> positions = {};

  /// How many values lie along an axis.
  std::size_t count(int axis) const { return positions[axis].empty() ? 1 : positions[axis].size(); }
};

/// Which column to read: the one headed `name`, or of that number from 1.
struct ColumnChoice {
  std::string name;
  bool takes_only_one = false;  // if none has the name, a lone column besides the positions will do
  bool wants_centimetres = false;  // if x states another unit of length, convert it
  bool ignores_positions = false;  // the rows stay in their order, whatever a column x holds
  int axes = 1;                    // whose positions it looks for
};

/// Reads a column, and those of its positions if there are any, from the decoded text of a table as
/// a spreadsheet saves it. Throws InputError, naming `source` and the line.
Profile read_csv(const std::string& text, const std::string& source, const ColumnChoice& column);

/// The columns that are headed by any of `names`, under those names. With `allows_others`, a column
/// with another heading is left out, and otherwise it is refused.
std::map<std::string, std::vector<double>> read_csv_columns(const std::string& text,
                                                            const std::string& source,
                                                            const std::vector<std::string>& names,
                                                            bool allows_others);

}  // namespace alternans::input
