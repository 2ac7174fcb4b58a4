#pragma once

#include <map>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans {

/// Uncoupled cells, one at each point of the grid. What tells them apart is in the heterogeneity.
struct Population {
  std::vector<double> members;             // their numbers
  std::map<std::string, Range> keep = {};  // by field

  /// What each member has in a record, besides the fields of a beat.
  std::vector<FieldSpec> fields() const {
    std::vector<FieldSpec> all = {
        {"alternates", "1", "whether the APD or the calcium alternates"},
        {"missed_beats", "1", "stimuli so far that evoked no action potential"},
        {"extra_activations", "1", "action potentials so far that no stimulus evoked"},
        {"failed_beat", "1", "beat at which the member failed"},
        {"failure_code", "1", "cause of its failure, or 0"}};
    if (!keep.empty()) all.insert(all.begin(), {"kept", "1", "whether it meets population.keep"});
    return all;
  }
};

}  // namespace alternans
