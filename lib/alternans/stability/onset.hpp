#pragma once

#include <string>

#include "alternans/stability/follower.hpp"

namespace alternans::stability {

struct Onset {
  std::string outcome;
  double value = undefined;  // of the parameter that was tried last, which is nearest the onset
  double uncertainty = undefined;  // of the search alone
  double slope = undefined;        // of the growth against the parameter
};

/// Collective. Where the leading multiplier first crosses the unit circle, on the way from
/// `stability.from` to `stability.to`.
Onset find_onset(const StudyContext& context, Follower& follower);

/// `stability.onset`, which is read in lower case, as the model spells it.
std::string varied_parameter(const ModelDescription& model, const Options& options);

}  // namespace alternans::stability
