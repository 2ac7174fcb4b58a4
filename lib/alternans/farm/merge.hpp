#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "alternans/store/files.hpp"

namespace alternans {

/// Writes a sweep's summary.csv from those of its runs, with the columns of all of them. It does
/// not communicate.
class SummaryMerger {
 public:
  explicit SummaryMerger(const std::filesystem::path& folder);

  /// Starts a draft, to which every run is then added in order.
  void begin();
  /// Takes the complete lines of a run's summary.
  void add(const std::string& summary);
  /// Replaces summary.csv. Returns false instead if columns turned up after the header was written:
  /// then begin again.
  bool commit();

 private:
  std::filesystem::path target_;
  std::vector<std::string> columns_;
  std::optional<store::Draft> draft_;
  std::string unwritten_;
  std::size_t columns_in_header_ = 0;
};

}  // namespace alternans
