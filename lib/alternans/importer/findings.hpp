#pragma once

#include <string>
#include <vector>

#include "alternans/importer/cache.hpp"
#include "alternans/ionic/step_choice.hpp"

namespace alternans::importer {

/// What the Python importer makes of a file.
struct Findings {
  std::string equations;  // C++, with no name or text from the file in it
  ionic::CellNames names;
  ionic::ConvergedBeats converged;
  std::vector<std::string> notes;
  std::vector<std::string> guesses;                // which every run repeats
  std::vector<std::string> start_only_parameters;  // which enter no rate
  /// The default one. Runs then measure at the threshold of `converged`.
  bool rests_above_threshold = false;
  Options own_stimulus = {};
};

/// From the cache, or else from the file. Throws InputError if that is refused.
Findings find_out(const CellFile& file, const CacheEntry& cache);

}  // namespace alternans::importer
