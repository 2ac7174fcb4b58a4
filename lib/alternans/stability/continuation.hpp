#pragma once

#include "alternans/stability/multipliers.hpp"
#include "alternans/stability/periodic_state.hpp"

namespace alternans::stability {

/// Numerical continuation: it follows the period-one state and its spectrum through the parameters.
/// Each search starts from the results of the last that succeeded. Its calls are collective, and
/// steps of the study's journal.
class Continuation {
 public:
  /// One that `seeks_onset` overlooks the multipliers that stay at 1.
  Continuation(const StudyContext& context, bool seeks_onset);

  const Spectrum& move_to(const Parameters& parameters, double refinement, SpectrumRequest request);

  const BeatMap& map() const { return *map_; }
  const Transect& transect() const { return transect_; }
  /// One of the beat map's `measures`, of the present state.
  double measure(const std::string& name) const;
  /// The measures of the present state, and its residual.
  Row state_columns() const;

 private:
  const StudyContext& context_;
  std::unique_ptr<BeatMap> map_;
  Transect transect_;
  bool seeks_onset_;
  std::pair<Parameters, double> solved_at_;  // with the refinement
  PeriodicState periodic_;
  Spectrum spectrum_;
  std::vector<double> measures_;
  std::uint64_t searches_ = 0;
};

}  // namespace alternans::stability
