#include "alternans/amplitude/amplitude_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/subnormals.hpp"

namespace alternans::amplitude {

ModelDescription common_description() {
  ModelDescription model;
  model.length_units = "xi";
  model.default_length = 20;
  model.default_dx = 0.02;
  model.takes_initial_shape = true;
  model.parameters = {
      {"lambda", 16, Range::between(1e-9, infinity), "xi",
       "length scale of CV restitution; .inf is flat CV"},
      {"xi", 1, Range::between(1e-9, 1e9), "xi", "length scale of electrotonic coupling"},
      {"w", 0, Range::finite(), "xi", "length scale of the coupling's asymmetry"},
      {"control_gain", 0, Range::between(-10, 10), "1",
       "feedback from the alternans at the pacing site to the wait"}};
  return model;
}

double phase_speed_at_onset(const Parameters& parameters) {
  return 0.75 * std::sqrt(3) * std::pow(parameters.at("xi") / parameters.at("lambda"), 2.0 / 3);
}

AmplitudeModel::AmplitudeModel(const Communicator& ranks, ModelSettings settings)
    : settings_(std::move(settings)),
      cable_(ranks, settings_.grid, RunningIntegral::block_size(settings_.grid)),
      instructions_(kernels::variants().agreed(ranks)),
      a_(cable_, Convolution::margin(settings_.grid)),
      integral_(cable_, *instructions_.code) {}

std::string AmplitudeModel::method() const {
  return std::string(instructions_.name) + " vector code";
}

void AmplitudeModel::advance(const TraceListener* /*listener*/) {
  ++beat_;
  {
    const FlushSubnormals flush;
    has_result_ = !take_beat();
  }
  if (has_result_) return;
  // Diffusion spreads a runaway in a at once, so c tells its place better.
  std::int64_t point = cable_.ranks().min(first_divergent(field("c")));
  if (point == cable_.grid().points) point = cable_.ranks().min(first_divergent(field("a")));
  throw SimulationFailure(FailureKind::divergence, beat_, cable_.grid().x(point));
}

std::optional<std::int64_t> AmplitudeModel::next_result() {
  if (!std::exchange(has_result_, false)) return std::nullopt;
  return beat_;
}

State AmplitudeModel::save() const {
  State state;
  for (const std::string name : {"c", "a"}) {
    const auto values = field(name);
    state.fields[name].assign(values.begin(), values.end());
  }
  state.counters["beat"] = beat_;
  return state;
}

void AmplitudeModel::restore(const State& state) {
  branch_from(state);
  beat_ = state.counter("beat");
}

void AmplitudeModel::branch_from(const State& state) {
  assign_fields(state);
  beat_ = 0;
  has_result_ = false;
}

std::int64_t AmplitudeModel::first_divergent(std::span<const double> values) const {
  const auto found =
      std::ranges::find_if_not(values, [](double value) { return std::abs(value) < divergent; });
  return found == values.end() ? cable_.grid().points : cable_.begin() + (found - values.begin());
}

void AmplitudeModel::use_kernel(std::optional<Convolution>& convolution,
                                const GreensFunction& kernel) const {
  if (convolution && convolution->kernel() == kernel) return;
  convolution.reset();
  const auto acts = [](const auto& term) { return term.weight != 0 || term.moment != 0; };
  if (std::ranges::any_of(kernel.terms, acts))
    convolution.emplace(cable_, kernel, *instructions_.code);
}

}  // namespace alternans::amplitude
