#pragma once

#include <string>
#include <vector>

#include "alternans/input/section.hpp"

namespace alternans::input {

/// One entry of `sweep`: the values that a key takes, or that several keys take together.
struct Axis {
  std::vector<Path> paths;
  std::vector<std::vector<Tree>> values;  // for each path, all equally long
  Tree range;                             // as written, if the values came from a range
  Origin origin;

  /// Throws InputError.
  static Axis read(const std::string& key, const Value& value);

  std::size_t size() const { return values.front().size(); }
  std::string key() const;
  /// What read() makes this axis from.
  Tree written() const;
  /// The same, with a range written out.
  Tree listed() const;
};

}  // namespace alternans::input
