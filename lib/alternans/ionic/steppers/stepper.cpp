#include "alternans/ionic/steppers/stepper.hpp"

#include <algorithm>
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
                      const StepObserver& observe, const std::optional<Ticks>& ticks) {
  const auto take = [&](const Span& span) {
    if (!ticks) return take_span(span, detector, observe);
    for (const Span& piece : cut_at(*ticks, span)) take_span(piece, detector, observe);
  };
  std::optional<FlushSubnormals> flush;
  if (parameters_.layout().is_generated) flush.emplace();
  for (Span& span : divide_into_spans(duration, stimuli)) {
    for (const Stimulus& site : span.begun) {
      if (site.amplitude == 0) continue;
      for (const std::ptrdiff_t cell : geometry_.cells_within(site))
        detector.stimulate(cell, span.start, site, site.start);
    }
    if (span.is_strong) {
      const std::optional<double> refinement = refinement_by_doubling(span, detector);
      if (!refinement) return false;
      span.refinement = *refinement;
    }
    const auto coefficient = parameters_.nominal().find("calcium_diffusion");
    if (coefficient == parameters_.nominal().end() || coefficient->second == 0) {
      take(span);
    } else {
      take_with_calcium_diffusion(span, coefficient->second, take);
    }
  }
  return true;
}

// Strang's splitting, in pieces that are short beside a calcium transient.
void Stepper::take_with_calcium_diffusion(const Span& span, double coefficient,
                                          const std::function<void(const Span&)>& take) {
  const double longest = 8 / refinement_;  // [ms]
  const std::int64_t pieces = std::llround(std::ceil(span.duration / longest));
  const double length = span.duration / static_cast<double>(pieces);
  diffuse_calcium(coefficient * length / 2);
  for (std::int64_t k = 0; k < pieces; ++k) {
    take(span.piece(static_cast<double>(k) * length, length));
    diffuse_calcium(coefficient * length * (k + 1 < pieces ? 1 : 0.5));
  }
}

void Stepper::diffuse_calcium(double spread) {
  if (!calcium_diffusion_) calcium_diffusion_.emplace(geometry_);
  const CellLayout& layout = parameters_.layout();
  std::optional<std::span<double>> tangent;
  if (layout.rows.planes > 1) tangent = variables_[layout.rows.variables() + layout.calcium()];
  const auto buffers = [&](const std::vector<double>& calcium) {
    std::vector<double> slopes(calcium.size());
    parameters_.code().kernels().buffer_slopes(parameters_.first_cell().data(), calcium.data(),
                                               std::ssize(calcium), slopes.data());
    return slopes;
  };
  calcium_diffusion_->apply(variables_[layout.calcium()], tangent, spread, buffers);
}

// Step doubling. A cell's scales say nothing of its equations at hundreds of millivolts, so trials
// find the steps that halving no longer changes.
std::optional<double> Stepper::refinement_by_doubling(Span span, const Detector& detector) {
  const bool is_population = geometry_.grid().is_population;
  const State start = snapshot();
  const std::vector<std::ptrdiff_t> stimulated = geometry_.cells_within(span.stimulus);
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
      if (is_population && !std::isfinite(fine.first[cell])) continue;  // it fails alone
      agree = agree && std::abs(coarse.first[cell] - fine.first[cell]) <= doubling_voltage &&
              std::abs(coarse.second[cell] / fine.second[cell] - 1) <= doubling_calcium;
    }
    if (!geometry_.domain().ranks().any(!agree)) return span.refinement / 2;
    coarse = std::move(fine);
  }
  return is_population ? std::optional(most_span_refinement) : std::nullopt;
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
