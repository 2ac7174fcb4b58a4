#pragma once

#include <string>
#include <vector>

namespace alternans::input {

/// Values along the cable: at the positions `x`, or one for each grid point if there are none.
struct Profile {
  std::vector<double> x;
  std::vector<double> values;
};

/// Which column to read: the one headed `name`, or of that number from 1.
struct ColumnChoice {
  std::string name;
  bool takes_only_one = false;     // if none has the name, a lone column besides x will do
  bool wants_centimetres = false;  // if x states another unit of length, convert it
  bool ignores_positions = false;  // the rows stay in their order, whatever a column x holds
};

/// Reads a column, and the column x if there is one, from the decoded text of a table as a
/// spreadsheet saves it. Throws InputError, naming `source` and the line.
Profile read_csv(const std::string& text, const std::string& source, const ColumnChoice& column);

}  // namespace alternans::input
