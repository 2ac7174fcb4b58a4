#include "alternans/amplitude/voltage_equation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "alternans/amplitude/amplitude_model.hpp"
#include "alternans/amplitude/beat_map.hpp"
#include "alternans/amplitude/profiles.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans::amplitude {
namespace {

const char* const least_steps_key = "numerics.steps_per_beat";
constexpr double most_steps = 1e6;

double largest_sigma(const ModelSettings& settings) {
  const double nominal = settings.parameters.at("sigma");
  const auto variation = settings.heterogeneity.find("sigma");
  if (variation == settings.heterogeneity.end()) return std::abs(nominal);
  double largest = 0;
  for (std::int64_t i = 0; i < settings.grid.points; ++i) {
    largest = std::max(largest, std::abs(variation->second(nominal, i, settings.grid.position(i))));
  }
  return largest;
}

/// Enough to follow saturation and travel, and for diffusion to damp what the midpoint rule
/// amplifies: short waves through w, and the longest ones through the integral.
double steps_per_beat(const ModelSettings& settings) {
  const Parameters& p = settings.parameters;
  return std::ceil(std::max({number(settings.options, least_steps_key), 8 * largest_sigma(settings),
                             8 * std::abs(p.at("control_gain")), 8 * phase_speed_at_onset(p),
                             2 * std::pow(p.at("w") / p.at("xi"), 2),
                             settings.grid.length() / (4 * p.at("lambda"))}));
}

/// Diffusion for half a step is a convolution with a Gaussian of this width.
double half_step_width(const ModelSettings& settings, double steps) {
  return settings.parameters.at("xi") / std::sqrt(steps);
}

/// Strang splitting (Strang 1968, SIAM J. Numer. Anal. 5, 506): half a step of exact diffusion, an
/// explicit midpoint step of the other terms with central differences, and diffusion again.
class VoltageEquation final : public AmplitudeModel {
 public:
  VoltageEquation(const Communicator& ranks, const ModelSettings& settings)
      : AmplitudeModel(ranks, settings),
        midpoint_(cable_, kernels::most_lanes),
        integrated_(cable_, kernels::most_lanes),
        neighbours_(Halo<double>::of_range(
            ranks, [&](int rank) { return cable_.begin_of(rank); }, cable_.begin() - 1,
            cable_.end() + 1)) {
    a_.assign(initial_profile(cable_, settings.initial));
    set_parameters(settings.parameters);
  }

  void set_parameters(const Parameters& parameters) override {
    settings_.parameters = parameters;
    steps_ = static_cast<std::int64_t>(std::min(steps_per_beat(settings_), most_steps));
    advection_ = parameters.at("w") / (2 * cable_.grid().dx);
    sigma_ = parameter_profile(cable_, settings_, "sigma");
    chi_ = parameter_profile(cable_, settings_, "chi");
    integral_.set_kernel(0, 1 / parameters.at("lambda"), parameters.at("control_gain"));
    use_kernel(convolution_, GreensFunction::of_paper(
                                 half_step_width(settings_, static_cast<double>(steps_)), 0));
  }

  std::span<const double> field(const std::string& name) const override {
    if (name == "a" || name == "c") return a_.values();
    throw std::invalid_argument("the voltage equation has no field " + name);
  }

 private:
  bool take_beat() override {
    const double step = 1 / static_cast<double>(steps_);
    for (std::int64_t done = 0; done < steps_; ++done) {
      convolution_->apply(a_);
      add_rate(a_, step / 2, midpoint_);
      add_rate(midpoint_, step, a_);
      convolution_->apply(a_);
    }
    petsc_call(VecScale(a_.vec(), -1));
    return cable_.ranks().any(first_divergent(a_.values()) < cable_.end());
  }

  /// result = a + time * (every term but diffusion, taken at `at`)
  void add_rate(Field& at, double time, Field& result) {
    const std::int64_t points = cable_.local_points();
    double* v = at.values().data();
    double* integrated = integrated_.values().data();
    integral_.sum_blocks(at);
    integral_.find_carries();
    instructions_.code->integrate(integral_.recurrence(), points, v, integrated);
    neighbours_.fetch(v);
    if (points == 0) return;
    if (cable_.begin() == 0) v[-1] = v[1];
    if (cable_.end() == cable_.grid().points) v[points] = v[points - 2];

    const double* a = a_.values().data();
    double* out = result.values().data();
    const double advection = advection_;
    for (std::int64_t i = 0; i < points; ++i) {
      const double local = (sigma_[i] - chi_[i] * v[i] * v[i]) * v[i];
      out[i] = a[i] + time * (local - advection * (v[i + 1] - v[i - 1]) - integrated[i]);
    }
  }

  void assign_fields(const State& state) override { a_.assign(state.field("a")); }

  std::optional<Convolution> convolution_;
  Field midpoint_;
  Field integrated_;
  Halo<double> neighbours_;
  std::int64_t steps_ = 1;
  double advection_ = 0;
  std::vector<double> sigma_;
  std::vector<double> chi_;
};

std::optional<Objection> validate_steps(const ModelSettings& settings) {
  const double steps = steps_per_beat(settings);
  if (steps > most_steps) {
    return Objection{"parameters",
                     fmt::format("these need {:g} steps a beat, and the limit is {:g}; "
                                 "make sigma, w or 1/lambda smaller",
                                 steps, most_steps)};
  }
  const double width = half_step_width(settings, steps);
  if (settings.grid.dx <= width) return std::nullopt;
  return Objection{"cable.dx",
                   fmt::format("at {} steps a beat, diffusion spreads less than one cell in "
                               "half a step; make dx less than {:.3g}",
                               steps, width)};
}

}  // namespace

ModelDescription describe_voltage_equation() {
  ModelDescription model = common_description();
  model.name = "voltage_amplitude";
  model.default_dx = 0.05;
  model.parameters.insert(
      model.parameters.begin(),
      {{"sigma", 0.1, Range::finite(), "1", "growth a beat of alternans in a single cell", true},
       {"chi", 1, Range::non_negative(), "1", "strength of saturation", true}});
  model.options = {{least_steps_key, 4.0, "the fewest time steps in a beat", "1",
                    Range::between(1, most_steps), true}};
  model.fields = {{"c", "1", "amplitude of calcium alternans, which follows a"},
                  {"a", "1", "amplitude of voltage alternans"}};
  model.object_to = validate_steps;
  model.scales = [](const Parameters& parameters) {
    return PatternScales{.coupling_length = parameters.at("xi"),
                         .phase_speed = 2 * phase_speed_at_onset(parameters)};
  };
  model.cost = [](const ModelSettings& settings) {
    const auto points = static_cast<double>(settings.grid.points);
    return Cost{steps_per_beat(settings) * (2e-6 + 2e-8 * points), 6 * sizeof(double) * points};
  };
  model.create = [](const Communicator& ranks, const ModelSettings& settings) {
    return std::make_unique<VoltageEquation>(ranks, settings);
  };
  add_beat_map(model, {"a"});
  return model;
}

}  // namespace alternans::amplitude
