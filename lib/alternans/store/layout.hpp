#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "alternans/model/study.hpp"

namespace alternans::store {

struct Variable {
  std::string path;
  std::string units;
  std::string meaning;
  std::vector<std::string> axes;
  bool is_integer = false;
  Row attributes = {};  // beyond the units and the meaning
};

/// A dataset that is written once. With two axes, its numbers are counted row by row.
struct Constant {
  Variable variable;
  std::int64_t size = 0;
  std::function<double(std::int64_t)> number;
  std::vector<std::string> text = {};  // in place of numbers
  std::int64_t columns = 1;            // along a second axis
};

/// How an axis of a dataset is split among ranks.
struct Split {
  std::int64_t total = 1;
  std::int64_t begin = 0;  // of this rank
  std::int64_t count = 1;
};

/// The axes of a dataset after its first. Only a sheet's fields have both.
struct Shares {
  Split outer = {};
  Split inner = {};

  /// Of a field on the domain.
  static Shares of(const Domain& domain);
  std::int64_t total() const { return outer.total * inner.total; }
};

/// A dataset whose first axis grows. With one axis, the root's values are the ones stored.
struct Series {
  Variable variable;
  std::int64_t expected_rows = 1;  // sizes its chunks
  Shares shares = {};

  bool is_split() const { return variable.axes.size() > 1; }
  std::int64_t chunk_rows() const;
  /// Along the second axis. A chunk has all of a third.
  std::int64_t chunk_columns() const;
};

/// What a results file holds.
struct Layout {
  std::map<std::string, Row> attributes;      // by group
  std::map<std::string, std::string> scales;  // the path of each axis's dimension scale
  std::vector<Constant> constants;
  std::vector<Series> series;
};

namespace hdf5 {
class File;
}

/// Adds to `file` what it lacks of `layout`, and renews the attributes of its groups.
void apply_layout(const hdf5::File& file, const Layout& layout);
/// The most by which that can grow a file.
std::int64_t layout_bytes(const Layout& layout);
/// The room that the numbers of the datasets take, in whole chunks, with these `rows` on each axis.
double data_bytes(const Layout& layout, const std::map<std::string, double>& rows);

}  // namespace alternans::store
