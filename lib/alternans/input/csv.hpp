#pragma once

#include <string>
#include <vector>

namespace alternans::input {

/// Values at the positions `x`, for each of `y` in turn. With neither, there is one for each point
/// of the grid.
struct Profile {
  std::vector<double> x;
  std::vector<double> values;
  std::vector<double> y = {};
};

/// Which column to read: the one headed `name`, or of that number from 1.
struct ColumnChoice {
  std::string name;
  bool takes_only_one = false;     // if none has the name, a lone column besides x will do
  bool wants_centimetres = false;  // if x states another unit of length, convert it
  bool ignores_positions = false;  // the rows stay in their order, whatever a column x holds
  bool reads_y = false;
};

/// Reads a column, and those of its positions if there are any, from the decoded text of a table as
/// a spreadsheet saves it. Throws InputError, naming `source` and the line.
Profile read_csv(const std::string& text, const std::string& source, const ColumnChoice& column);

}  // namespace alternans::input
