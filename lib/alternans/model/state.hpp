#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace alternans {

/// Rows that are dealt to the ranks in order, and as evenly as they can be.
struct EvenShares {
  std::int64_t rows;
  std::int64_t ranks;

  std::int64_t first_of(int rank) const { return rows * rank / ranks; }
  std::int64_t count_of(int rank) const { return first_of(rank + 1) - first_of(rank); }
  int rank_of(std::int64_t row) const { return static_cast<int>(((row + 1) * ranks - 1) / rows); }
};

/// Values that only some points have, with a row for each of those.
struct Table {
  std::int64_t rows = 0;
  std::int64_t width = 0;
  std::vector<double> share = {};  // this rank's rows, by EvenShares

  bool operator==(const Table&) const = default;
};

/// Starts the names of the fields that a model with stimuli handed over last.
inline constexpr const char* latest_prefix = "latest_";

/// Everything needed to go on exactly, in a form that does not depend on the number of ranks.
/// All ranks hold the same names. The names are part of the checkpoint format.
struct State {
  std::map<std::string, std::vector<double>> fields;   // a value for each point of this rank
  std::map<std::string, std::vector<double>> numbers;  // the same on every rank
  std::map<std::string, std::int64_t> counters;        // the same on every rank
  /// More fields, too many to hold at once, each as a function that gives its values.
  std::map<std::string, std::function<std::vector<double>()>> deferred_fields = {};
  std::map<std::string, Table> tables = {};

  /// The values of a field of either kind. Throws SystemError if the name is missing.
  std::vector<double> copy_of_field(const std::string& name) const;

  /// Adds `part` under names that start with `prefix`. Its deferred fields become ordinary ones.
  void add_part(const std::string& prefix, const State& part);
  /// The inverse of that.
  State part(const std::string& prefix) const;

  /// These throw SystemError if the name is missing.
  const std::vector<double>& field(const std::string& name) const;
  const std::vector<double>& list(const std::string& name) const;
  const Table& table(const std::string& name) const;
  std::int64_t counter(const std::string& name) const;

  std::int64_t counter_or(const std::string& name, std::int64_t fallback) const;
};

}  // namespace alternans
