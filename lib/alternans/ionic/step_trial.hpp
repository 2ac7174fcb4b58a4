#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "alternans/ionic/cells/cell_names.hpp"
#include "alternans/model/model.hpp"

namespace alternans::ionic {

/// Finds out whether the multirate stepper's usual steps keep the accuracy contract. It paces a
/// short piece of cable with them and with steps half as long, and compares the beats. A sheet
/// has a piece along its fibres and one across them.
///
/// It rounds the parameters first, so that a ramp needs few trials. The answer thus depends on the
/// present parameters alone, and is the same on any number of ranks and after a restart.
class StepTrial {
 public:
  /// Makes a model on one rank, which takes its steps as the settings say.
  using MakeModel = std::function<std::unique_ptr<Model>(const ModelSettings&)>;

  StepTrial(const Communicator& ranks, ModelSettings settings, Parameters defaults,
            std::optional<ProvenRanges> proven, MakeModel make_model);

  /// Collective. The whole number by which to divide the steps.
  double refinement_for(const Parameters& parameters);

 private:
  std::vector<Parameters> extremes_of(const Parameters& parameters) const;
  bool is_proven(const Parameters& parameters) const;
  Parameters rounded(Parameters parameters) const;
  double estimate_error(const Parameters& parameters) const;

  Cable share_;  // of the points, which this rank looks through
  ModelSettings settings_;
  Parameters defaults_;
  std::optional<ProvenRanges> proven_;
  MakeModel make_model_;
  std::map<Parameters, double> errors_;  // in units of the contract
};

}  // namespace alternans::ionic
