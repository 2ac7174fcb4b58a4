#pragma once

#include "alternans/ionic/pacing/pacemaker.hpp"
#include "alternans/ionic/steppers/carried_fields.hpp"
#include "alternans/ionic/tissue.hpp"
#include "alternans/model/beat_map.hpp"

namespace alternans::ionic {

/// The same tissue twice, with and without a tangent, to be paced from any state. Its calls are
/// collective, and its states are over the domain.
class DualTissue {
 public:
  DualTissue(const CellCode& plain, const CellCode& with_tangent, const Communicator& ranks,
             const ModelSettings& settings);

 protected:
  double period() const { return pacemaker_.next_beat().duration; }
  CarriedField field_named(const std::string& name) const { return {name, plain_.layout()}; }
  std::int64_t middle() const;

  State state_of(const Tissue& tissue) const {
    return geometry_.to_domain(tissue.stepper().snapshot(FineForm::fields));
  }
  void put(Tissue& tissue, const State& state) const {
    tissue.stepper().restore(geometry_.to_cells(state));
  }
  void put_with_tangent(State state, const Fields& change);

  /// Throws SimulationFailure if the tissue diverges.
  void pass(Tissue& tissue, const Interval& beat, Detector& detector,
            const StepObserver& observe = {}) const;
  void pace(Tissue& tissue, Detector& detector) const {
    pass(tissue, pacemaker_.next_beat(), detector);
  }
  /// A detector whose log holds one beat of a period-one state.
  Detector detect_beat(const State& state);
  /// [mV] Where each beat has its own, a mode's APD is taken at that of the tissue's middle.
  double threshold_of(const State& state);

  Geometry geometry_;
  Tissue plain_;
  Tissue tangent_;
  Pacemaker pacemaker_;
  Detector detector_;  // that has seen nothing
};

}  // namespace alternans::ionic
