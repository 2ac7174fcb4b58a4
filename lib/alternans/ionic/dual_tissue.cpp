#include "alternans/ionic/dual_tissue.hpp"

#include "alternans/ionic/options.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {

DualTissue::DualTissue(const CellCode& plain, const CellCode& with_tangent,
                       const Communicator& ranks, const ModelSettings& settings)
    : geometry_(ranks, settings.grid, {pulse_of(settings).region, settings.parameters}),
      plain_(plain, geometry_, settings),
      tangent_(with_tangent, geometry_, settings),
      pacemaker_(settings),
      detector_(geometry_.order(), settings.options) {}

std::int64_t DualTissue::middle() const {
  const Index shape = geometry_.grid().shape();
  return geometry_.grid().point_at({(shape[0] - 1) / 2, (shape[1] - 1) / 2, (shape[2] - 1) / 2});
}

void DualTissue::put_with_tangent(State state, const Fields& change) {
  state.add_part(tangent_prefix, {change, {}, {}});
  put(tangent_, state);
}

void DualTissue::pass(Tissue& tissue, const Interval& beat, Detector& detector,
                      const StepObserver& observe) const {
  const bool has_ended = tissue.stepper().advance(beat.duration, beat.stimuli, detector, observe);
  if (geometry_.ranks().any(!has_ended || tissue.variables().first_diverged())) {
    throw SimulationFailure(
        FailureKind::divergence,
        "a beat of the search left the range of the equations. See that a paced run with "
        "these parameters does not, and then try a longer parameters.bcl");
  }
  detector.pass(beat.duration);
}

// The beats before it tell the detector where in its cycle each cell is.
Detector DualTissue::detect_beat(const State& state) {
  put(plain_, state);
  Detector detector = detector_;
  for (int beat = 0; beat < 3; ++beat) {
    detector.take_log();
    pace(plain_, detector);
  }
  return detector;
}

double DualTissue::threshold_of(const State& state) {
  if (detector_.own_levels() == nullptr) return detector_.threshold();
  Detector detector = detect_beat(state);
  const std::optional<std::ptrdiff_t> cell = geometry_.cell_of(middle());
  return geometry_.ranks().max(cell ? detector.own_levels()->after_firing(*cell).threshold
                                    : -infinity);
}

}  // namespace alternans::ionic
