#pragma once

#include <memory>
#include <optional>
#include <string>

#include "alternans/analysis/tracker.hpp"
#include "alternans/model/study.hpp"

namespace alternans::study {

/// The options `from`, `to`, `tolerance` and `most_beats` of a search.
struct Search {
  double from;
  double to;
  double tolerance;
  double most_beats;

  static Search read(const std::string& study, const Options& options);
  /// With this one's values as their defaults.
  std::vector<OptionSpec> as_options(const std::string& study) const;
};

/// Checks that the model is an amplitude model, and accepts `parameter` at both ends of the search.
std::optional<Objection> validate_search(const std::string& study, const std::string& parameter,
                                         const ModelDescription& model, ModelSettings settings,
                                         const Options& options);

/// An amplitude model at a trial value of one parameter. It opens the study's journal. All calls
/// are collective.
class TrialModel {
 public:
  TrialModel(const StudyContext& context, const ModelSettings& settings, std::string parameter);

  void set(double value);
  /// Shows each beat to `tracker`, if there is one. It does not poll.
  void advance(std::int64_t beats, PatternTracker* tracker = nullptr);

  Model& model() { return *model_; }
  const BeatView& last_beat() const { return view_; }

 private:
  const StudyContext& context_;
  Parameters parameters_;
  std::string parameter_;
  std::unique_ptr<Model> model_;
  BeatView view_;
};

}  // namespace alternans::study
