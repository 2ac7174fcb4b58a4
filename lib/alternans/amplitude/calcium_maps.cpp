#include "alternans/amplitude/calcium_maps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "alternans/amplitude/amplitude_model.hpp"
#include "alternans/amplitude/beat_map.hpp"
#include "alternans/amplitude/calcium_scatter.hpp"
#include "alternans/amplitude/profiles.hpp"

namespace alternans::amplitude {
namespace {

class CalciumMaps final : public AmplitudeModel {
 public:
  CalciumMaps(const Communicator& ranks, const ModelSettings& settings)
      : AmplitudeModel(ranks, settings),
        scatter_(cable_, settings),
        c_(cable_, kernels::most_lanes) {
    c_.assign(initial_profile(cable_, settings.initial));
    set_parameters(settings.parameters);
  }

  void set_parameters(const Parameters& parameters) override {
    settings_.parameters = parameters;
    const double rate = 1 / parameters.at("lambda");
    integral_.set_kernel(rate, rate, parameters.at("control_gain"));
    has_carries_ = false;
    use_kernel(convolution_, GreensFunction::of_paper(parameters.at("xi"), parameters.at("w")));
    scatter_.set(parameters);

    const bool vary = !settings_.heterogeneity.empty() && cable_.local_points() > 0;
    const auto local = [&](std::vector<double>& values, const std::string& name) {
      values = vary ? parameter_profile(cable_, settings_, name) : std::vector{parameters.at(name)};
      return values.data();
    };
    coefficients_ = {local(r_, "r"), local(alpha_, "alpha"), local(beta_, "beta"),
                     local(gamma_, "gamma"), vary};
  }

  std::span<const double> field(const std::string& name) const override {
    if (name.size() == 1 && name[0] == 'c') return c_.values();
    if (name.size() == 1 && name[0] == 'a') return a_.values();
    throw std::invalid_argument("the amplitude maps have no field " + name);
  }

 private:
  // A beat ends by finding the carries of the next, so that one message also reports divergence.
  bool take_beat() override {
    if (!scatter_.is_idle()) scatter_.apply(c_, beat());
    if (!has_carries_) {
      integral_.sum_blocks(a_);
      integral_.find_carries();
      has_carries_ = true;
    }
    const std::int64_t points = cable_.local_points();
    double* c = c_.values().data();
    double size = instructions_.code->apply_maps(integral_.recurrence(), coefficients_, points, c,
                                                 a_.values().data());
    std::fill_n(c + points, kernels::most_lanes, 0.0);
    convolution_->apply(a_);
    size += integral_.sum_blocks(a_);
    const bool diverged =
        !(size < divergent) &&
        std::min(first_divergent(c_.values()), first_divergent(a_.values())) < cable_.end();
    return integral_.find_carries(diverged);
  }

  void assign_fields(const State& state) override {
    c_.assign(state.field("c"));
    a_.assign(state.field("a"));
    has_carries_ = false;
  }

  CalciumScatter scatter_;
  Field c_;
  std::optional<Convolution> convolution_;
  std::vector<double> r_, alpha_, beta_, gamma_;
  kernels::MapCoefficients coefficients_{};
  bool has_carries_ = false;
};

std::optional<Objection> validate_grid(const ModelSettings& settings) {
  const double xi = settings.parameters.at("xi");
  if (settings.grid.dx <= 4 * xi) return CalciumScatter::object_to(settings);
  return Objection{"parameters.xi",
                   fmt::format("a cable.dx of {} steps over the coupling length of {}; make dx "
                               "smaller than xi, at best a twentieth of it or less",
                               settings.grid.dx, xi)};
}

}  // namespace

ModelDescription describe_calcium_maps() {
  ModelDescription model = common_description();
  model.name = "amplitude";
  const double coupling = std::sqrt(0.3);
  model.parameters.insert(
      model.parameters.begin(),
      {{"r", 1.2, Range::finite(), "1", "degree of calcium instability", true},
       {"alpha", coupling, Range::finite(), "1", "voltage-to-calcium coupling", true},
       {"beta", 0, Range::finite(), "1", "slope of APD restitution", true},
       {"gamma", coupling, Range::finite(), "1", "calcium-to-voltage coupling", true}});
  CalciumScatter::describe(model);
  model.fields = {{"c", "1", "amplitude of calcium alternans"},
                  {"a", "1", "amplitude of voltage alternans"}};
  model.object_to = validate_grid;
  model.scales = [](const Parameters& parameters) {
    const double r = parameters.at("r");
    const double gain =
        std::abs(parameters.at("alpha") * parameters.at("gamma")) + std::abs(parameters.at("beta"));
    return PatternScales{.coupling_length = parameters.at("xi"),
                         .normal_jump = r > 1 ? std::sqrt((r - 1) / 3) : undefined,
                         .phase_speed = gain * phase_speed_at_onset(parameters)};
  };
  model.cost = [](const ModelSettings& settings) {
    const auto points = static_cast<double>(settings.grid.points);
    const double arrays = settings.heterogeneity.empty() ? 3 : 7;
    return Cost{1e-6 + 2.5e-9 * points, arrays * sizeof(double) * points};
  };
  model.create = [](const Communicator& ranks, const ModelSettings& settings) {
    return std::make_unique<CalciumMaps>(ranks, settings);
  };
  add_beat_map(model, {"c", "a"});
  return model;
}

}  // namespace alternans::amplitude
