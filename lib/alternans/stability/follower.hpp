#pragma once

#include "alternans/stability/multipliers.hpp"
#include "alternans/stability/periodic_state.hpp"

namespace alternans::stability {

/// Follows the period-one state and its spectrum through the parameters. Each search starts from
/// the results of the last. It opens the study's journal, and its calls are collective.
class Follower {
 public:
  explicit Follower(const StudyContext& context);

  const Spectrum& move_to(const Parameters& parameters, double refinement, SpectrumRequest request);

  const BeatMap& map() const { return *map_; }
  /// The measures of the present state, and its residual.
  Row state_columns() const;

 private:
  const StudyContext& context_;
  std::unique_ptr<BeatMap> map_;
  PeriodicState periodic_;
  Spectrum spectrum_;
  std::vector<double> measures_;
  std::uint64_t searches_ = 0;
};

}  // namespace alternans::stability
