#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "alternans/parallel/communicator.hpp"
#include "alternans/store/hdf5.hpp"

namespace alternans::store::hdf5 {

/// What one rank writes of a dataset that all ranks write together.
struct LocalRange {
  std::string dataset;
  Hyperslab part;
  std::span<const double> values;
  /// If set, it gives the values, which are then held only while they are needed.
  std::function<std::vector<double>()> load = {};
};

/// Collective. The root alone opens the file and lays out its datasets in `prepare`; then all ranks
/// fill in their `ranges`. An error on one rank is thrown on all, or else aborts the job.
///
/// Only the root's `path` counts. It must never have meant another file: see unused_path().
void write_together(const Communicator& ranks, const Path& path, Access access,
                    const std::function<void(const File&)>& prepare,
                    const std::vector<LocalRange>& ranges);

}  // namespace alternans::store::hdf5
