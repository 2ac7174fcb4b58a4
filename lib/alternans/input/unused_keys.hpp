#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "alternans/input/reader.hpp"

namespace alternans::input {

struct UnusedKey {
  Path path;
  std::string reason;  // a clause
};

/// What `initial.from` leads to.
struct Start {
  bool is_single_cell = false;
  Options options = {};  // that act as if they had these values
};

/// Finds the keys that one run's input gives and the run has no use for.
class UnusedKeyFinder {
 public:
  /// The reading must have passed check_experiment(). Keys that have their defaults count too.
  std::vector<UnusedKey> find(const Reading& reading);

 private:
  Start start_of(const Experiment& experiment);

  std::map<std::filesystem::path, Start> starts_;
};

}  // namespace alternans::input
