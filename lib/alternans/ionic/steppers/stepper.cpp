#include "alternans/ionic/steppers/stepper.hpp"

#include <cmath>
#include <utility>

#include "alternans/parallel/subnormals.hpp"

namespace alternans::ionic {
namespace {

constexpr double most_span_refinement = 256;
// What halving the steps of a strong stimulus may still change.
constexpr double doubling_voltage = 0.1;   // [mV]
constexpr double doubling_calcium = 5e-4;  // relative

}  // namespace

bool Stepper::advance(double duration, std::span<const Stimulus> stimuli, Detector& detector,
                      const StepObserver& observe) {
  std::optional<FlushSubnormals> flush;
  if (parameters_.layout().is_generated) flush.emplace();
  for (Span& span : divide_into_spans(duration, stimuli)) {
    if (span.stimulus.amplitude > 0) {
      for (const std::ptrdiff_t cell : geometry_.cells_within(span.stimulus.region)) {
        detector.stimulate(cell, span.start);
      }
    }
    if (is_strong(span.stimulus)) {
      const std::optional<double> refinement = refinement_by_doubling(span, detector);
      if (!refinement) return false;
      span.refinement = *refinement;
    }
    take_span(span, detector, observe);
  }
  return true;
}

// Step doubling. A cell's scales say nothing of its equations at hundreds of millivolts, so trials
// find the steps that halving no longer changes.
std::optional<double> Stepper::refinement_by_doubling(Span span, const Detector& detector) {
  const State start = snapshot();
  const std::vector<std::ptrdiff_t> stimulated = geometry_.cells_within(span.stimulus.region);
  const auto outcome = [&] {
    Detector ignored = detector;
    take_span(span, ignored, {});
    std::pair result(sample(0), sample(parameters_.layout().calcium()));
    restore(start);
    return result;
  };
  for (auto coarse = outcome(); span.refinement <= most_span_refinement;) {
    span.refinement *= 2;
    auto fine = outcome();
    bool agree = true;
    for (const std::ptrdiff_t cell : stimulated) {
      agree = agree && std::abs(coarse.first[cell] - fine.first[cell]) <= doubling_voltage &&
              std::abs(coarse.second[cell] / fine.second[cell] - 1) <= doubling_calcium;
    }
    if (!geometry_.domain().ranks().any(!agree)) return span.refinement / 2;
    coarse = std::move(fine);
  }
  return {};
}

State Stepper::snapshot(FineForm form) const {
  State state;
  variables_.save(state);
  save_carried(state, form);
  return state;
}

void Stepper::restore(const State& state) {
  variables_.restore(state);
  restore_carried(state);
}

}  // namespace alternans::ionic
