#pragma once

#include <optional>
#include <vector>

#include "alternans/ionic/cells/cell_model.hpp"
#include "alternans/ionic/contract.hpp"

namespace alternans::ionic {

/// Some beats of a single cell under a stimulus of 1 ms, from an independent solver.
struct ConvergedBeats {
  double bcl = 0;  // [ms]
  int beats = 0;
  double threshold = 0;             // [mV]
  std::vector<Response> responses;  // those that begin after half a BCL, and end in time
  double amplitude = 80;            // [uA/uF]
};

/// The cheapest steps at which a cell, with its default parameters, keeps well within the contract,
/// or none if no steps give those beats. It does not communicate.
std::optional<ChosenSteps> choose_steps(CellModel cell, const ConvergedBeats& converged);

}  // namespace alternans::ionic
