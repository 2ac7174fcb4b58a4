#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/contract.hpp"
#include "alternans/model/model.hpp"
#include "alternans/parallel/cable.hpp"

namespace alternans::ionic {

/// Finds out whether the multirate stepper's usual steps keep the accuracy contract. No one step
/// can tell the errors of splitting a wavefront's steps, or how the beats add errors up. So it
/// paces a short piece of cable with those steps and with steps half as long, and compares the
/// beats. A sheet or slab has a piece along its fibres and one across them.
///
/// It rounds the parameters first, so that a ramp needs few trials. The answer thus depends on the
/// present parameters and on the saved start alone, and is the same on any number of ranks and
/// after a restart.
class StepTrial {
 public:
  /// Makes a model on one rank, which takes its steps as the settings say.
  using MakeModel = std::function<std::unique_ptr<Model>(const ModelSettings&)>;

  StepTrial(const Communicator& ranks, ModelSettings settings, Parameters defaults,
            CellLayout layout, MakeModel make_model);

  /// Those that a trial paces.
  static constexpr std::int64_t beats = 12;

  /// Collective. The whole number by which to divide the steps.
  double refinement_for(const Parameters& parameters);
  /// Takes a cell's `variables` before a stimulus. If its concentrations have moved from where the
  /// trials began, later ones begin there, and it returns true.
  bool follow(std::vector<double> variables);

  void save(State& state) const;
  void restore(const State& state);

 private:
  using Trials = std::map<std::pair<double, double>, Responses>;  // by BCL and refinement

  std::vector<Parameters> extremes_of(const Parameters& parameters) const;
  bool is_proven(const Parameters& parameters) const;
  Parameters rounded(Parameters parameters) const;
  double find_refinement(const Parameters& parameters) const;
  /// In units of the contract.
  double estimate_error(const Parameters& parameters, double refinement, Trials& trials) const;

  Cable share_;  // of the points, which this rank looks through
  ModelSettings settings_;
  Parameters defaults_;
  CellLayout layout_;
  std::vector<double> start_;  // of each variable; empty for the cell's own
  MakeModel make_model_;
  std::map<Parameters, double> refinements_;
};

}  // namespace alternans::ionic
