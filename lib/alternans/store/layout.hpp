#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "alternans/model/study.hpp"
#include "alternans/store/hyperslab.hpp"

namespace alternans::store {

struct Variable {
  std::string path;
  std::string units;
  std::string meaning;
  std::vector<std::string> axes;
  bool is_integer = false;
  Row attributes = {};  // beyond the units and the meaning
};

/// A dataset that is written once. Its numbers are counted along the last axis first.
struct Constant {
  Variable variable;
  Extents shape;
  std::function<double(std::int64_t)> number;
  std::vector<std::string> text = {};  // in place of numbers
};

/// How each row of a dataset is split among ranks.
struct Shares {
  Extents shape = {};  // along the axes after the first
  Hyperslab own = {};  // of this rank

  static Shares of(const Domain& domain) { return {field_shape(domain.grid()), own_part(domain)}; }
  /// Of a row with one axis, of which the root has all.
  static Shares on_root(std::int64_t count, const Communicator& ranks) {
    return {{count}, {{0}, {ranks.is_root() ? count : 0}}};
  }
};

/// A dataset whose first axis grows. With one axis, the root's values are the ones stored.
struct Series {
  Variable variable;
  std::int64_t expected_rows = 1;  // sizes its chunks
  Shares shares = {};

  bool is_split() const { return variable.axes.size() > 1; }
  std::int64_t chunk_rows() const;
  /// Along the other axes. A chunk has all of those after the second.
  Extents chunk_of_row() const;
  /// The values for which a row takes room, in whole chunks.
  std::int64_t room_of_row() const;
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
