#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "alternans/model/study.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::study {

/// One action potential at the middle of a cable.
struct Beat {
  double di = undefined;       // [ms] before it
  double apd = undefined;      // [ms]
  double cv = undefined;       // [cm/ms]
  double ca_peak = undefined;  // [uM]
};

/// What a train of stimuli gave.
struct Train {
  std::vector<Beat> beats;  // one for each stimulus, or for those before the failure
  std::optional<SimulationFailure> failure;  // after a restart, only its kind is known
  std::shared_ptr<const State> end;  // where the next stimulus would come; see Journal::Result
};

/// The points between which conduction is timed: the middle fifth of a cable.
struct CvSegment {
  explicit CvSegment(const Grid& grid);

  std::int64_t middle;
  std::int64_t reach;  // to each side; 0 in a single cell
};

/// A short ionic cable, on which any train of stimuli can branch from any earlier one. Each is a
/// step of the study's journal. All calls are collective, and give the same bits on every rank.
class RestitutionCable {
 public:
  RestitutionCable(const StudyContext& context, const ModelSettings& settings);

  const Domain& domain() const { return model_->domain(); }
  /// The state before any stimulus.
  const std::shared_ptr<const State>& start() const { return start_; }
  /// Each of `waits` [ms] follows a stimulus. Only divergence is thrown; other failures are
  /// results.
  Train pace(const std::shared_ptr<const State>& from, const std::vector<double>& waits);

 private:
  void pace_train(const std::vector<double>& waits, std::int64_t paced, Train& train);
  State save(std::int64_t paced, const Train& train) const;
  std::vector<double> whole(const char* field) const;
  Beat measure() const;
  double conduction_velocity() const;

  const StudyContext& context_;
  Parameters parameters_;
  std::unique_ptr<Model> model_;
  CvSegment segment_;
  std::shared_ptr<const State> start_;
};

}  // namespace alternans::study
