#include "alternans/amplitude/calibrated_maps.hpp"

#include <fmt/format.h>

#include <array>
#include <set>

#include "alternans/amplitude/amplitude_model.hpp"
#include "alternans/amplitude/beat_map.hpp"
#include "alternans/amplitude/calcium_maps.hpp"
#include "alternans/amplitude/calcium_scatter.hpp"
#include "alternans/amplitude/profiles.hpp"

namespace alternans::amplitude {
namespace {

/// At the calibration's reference, in the maps' unit of length.
Parameters own_parameters(const Calibration& calibration) {
  return paper_parameters(response_at(calibration, calibration.reference), calibration.widths);
}

// The paper's parameters move the measured response: r and w by their difference from their own
// values, and the others by their ratio to them.
class CalibratedMaps final : public AmplitudeModel {
 public:
  CalibratedMaps(const Communicator& ranks, const ModelSettings& settings)
      : AmplitudeModel(ranks, settings),
        own_(own_parameters(*settings.calibration)),
        scatter_(cable_, settings),
        c_(cable_, kernels::most_lanes),
        cycle_(cable_, kernels::most_lanes),
        by_di_(cable_, Convolution::margin(settings.grid)),
        fed_back_(cable_, Convolution::margin(settings.grid)),
        by_calcium_(cable_, Convolution::margin(settings.grid)) {
    c_.assign(initial_profile(cable_, settings.initial));
    set_parameters(settings.parameters);
    // Calcium alone may not reach the APD.
    if (!response_at(*settings.calibration, settings.calibration->reference).is_calcium_driven())
      a_.assign(c_.values());
  }

  void set_parameters(const Parameters& parameters) override {
    if (!r_.empty() && parameters == settings_.parameters) return;
    settings_.parameters = parameters;
    scatter_.set(parameters);
    knows_spread_ = false;
    response_ = response_at(*settings_.calibration, parameters);
    const auto ratio = [&](double value, const char* name) {
      return value == own_.at(name) ? 1 : value / own_.at(name);
    };
    r_ = parameter_profile(cable_, settings_, "r");
    for (std::int64_t i = 0; i < cable_.local_points(); ++i) {
      r_[i] +=
          response_.r - own_.at("r") +
          response_.ends.excess_at(cable_.grid().x(cable_.begin() + i), cable_.grid().length());
    }
    for (auto [factors, name] :
         {std::pair{&alpha_, "alpha"}, {&beta_, "beta"}, {&gamma_, "gamma"}}) {
      *factors = parameter_profile(cable_, settings_, name);
      for (double& factor : *factors) factor = ratio(factor, name);
    }
    const double steepening = 1 / ratio(parameters.at("lambda"), "lambda");
    for (double* rate : {&response_.cv_di, &response_.cv_apd, &response_.cv_calcium})
      *rate *= steepening;
    integral_.set_kernel(response_.cv_di, 1);
    site_gain_ = parameters.at("control_gain") + response_.cv_di * response_.ends.site_travel;
    decay_.resize(site_gain_ == 0 ? 0 : cable_.local_points());
    for (std::int64_t i = 0; i < std::ssize(decay_); ++i)
      decay_[i] = std::exp(-response_.cv_di * cable_.grid().x(cable_.begin() + i));

    const double stretch = ratio(parameters.at("xi"), "xi");
    const auto use = [&](std::optional<Convolution>& convolution, const MixedKernel& mixed) {
      GreensFunction kernel = mixed.on(settings_.calibration->widths);
      for (GreensFunction::Term& term : kernel.terms) {
        term.xi *= stretch;
        term.moment += term.weight * (parameters.at("w") - own_.at("w"));
      }
      use_kernel(convolution, kernel);
    };
    use(di_convolution_, response_.di_kernel);
    use(calcium_convolution_, response_.calcium_kernel);
    use(feedback_convolution_, response_.feedback_kernel);
  }

  std::span<const double> field(const std::string& name) const override {
    return name == "c" ? c_.values() : a_.values();
  }

 private:
  /// Leaves b, the alternans of the cycle length, in `cycle_`.
  void integrate_cycle() {
    const std::span<double> b = cycle_.values(), a = a_.values(), c = c_.values();
    const double per_a = response_.cv_di + response_.cv_apd, per_c = response_.cv_calcium;
    for (std::size_t i = 0; i < b.size(); ++i) b[i] = per_a * a[i] + per_c * c[i];
    std::fill_n(b.data() + b.size(), kernels::most_lanes, 0.0);
    integral_.sum_blocks(cycle_);
    integral_.find_carries();
    instructions_.code->integrate(integral_.recurrence(), std::ssize(b), b.data(), b.data());
    if (site_gain_ == 0) return;
    const double at_site =
        site_gain_ * cable_.ranks().concatenate(a.first(cable_.begin() == 0 ? 1 : 0)).front();
    for (std::size_t i = 0; i < b.size(); ++i) b[i] += at_site * decay_[i];
  }

  bool take_beat() override {
    if (!scatter_.is_idle()) scatter_.apply(c_, beat());
    if (!scatter_.is_idle() || !knows_spread_) spread_calcium();
    integrate_cycle();
    const std::span<double> a = a_.values(), c = c_.values(), b = cycle_.values();
    const std::span<double> by_di = by_di_.values(), fed_back = fed_back_.values();
    const std::span<const double> by_calcium = by_calcium_.values();
    for (std::size_t i = 0; i < c.size(); ++i) fed_back[i] = gamma_[i] * c[i];
    convolve(feedback_convolution_, fed_back_);
    const double gamma = response_.gamma();
    const auto saturate_c = response_.c_saturation.function();
    const auto saturate_a = response_.a_saturation.function();
    for (std::size_t i = 0; i < c.size(); ++i) {
      const double d = b[i] - a[i];
      const double by_voltage = response_.alpha * d + response_.calcium_apd * a[i] + fed_back[i];
      const double by_neighbours = by_calcium[i] - gamma * gamma_[i] * response_.source_of(c[i]);
      const double s = saturate_c(alpha_[i] * by_voltage - r_[i] * c[i]);
      c[i] = s + alpha_[i] * response_.node_feedback * s * s * by_neighbours;
      by_di[i] = beta_[i] * d;
    }
    if (cable_.begin() == 0) by_di[0] *= 1 + 2 * response_.ends.site_length / cable_.grid().dx;
    if (!by_di.empty() && cable_.end() == cable_.grid().points)
      by_di.back() *= 1 + 2 * response_.ends.end_length / cable_.grid().dx;
    convolve(di_convolution_, by_di_);
    spread_calcium();
    for (std::size_t i = 0; i < a.size(); ++i) {
      a[i] = saturate_a(by_di[i] + by_calcium[i] - beta_[i] * response_.apd_memory * a[i]);
    }
    return cable_.ranks().any(first_divergent(c) < cable_.end());
  }

  void spread_calcium() {
    std::ranges::transform(
        c_.values(), gamma_, by_calcium_.values().begin(),
        [&](double c, double factor) { return factor * response_.source_of(c); });
    convolve(calcium_convolution_, by_calcium_);
    knows_spread_ = true;
  }

  static void convolve(std::optional<Convolution>& convolution, Field& field) {
    if (convolution) return convolution->apply(field);
    std::ranges::fill(field.values(), 0.0);
  }

  void assign_fields(const State& state) override {
    c_.assign(state.field("c"));
    a_.assign(state.field("a"));
    knows_spread_ = false;
  }

  Parameters own_;
  CellResponse response_;
  CalciumScatter scatter_;
  std::vector<double> r_;
  std::vector<double> alpha_, beta_, gamma_;  // as factors on what was measured
  double site_gain_ = 0;                      // b over a at the pacing site
  std::vector<double> decay_;                 // of that b along the cable
  Field c_, cycle_, by_di_, fed_back_, by_calcium_;
  bool knows_spread_ = false;  // by_calcium_ is that of the present c
  std::optional<Convolution> di_convolution_, calcium_convolution_, feedback_convolution_;
};

std::optional<Objection> object_to_calibration(const Calibration& calibration) {
  double places = 1;
  for (const auto& [name, value] : calibration.reference) {
    const std::vector<double> knots = calibration.values_of(name);
    places *= static_cast<double>(knots.size());
    if (value < knots.front() || value > knots.back())
      return Objection{"calibration.reference." + name, "it lies outside the points"};
  }
  std::set<Parameters> taken;
  for (std::size_t k = 0; k < calibration.points.size(); ++k) {
    taken.insert(calibration.points[k].at);
    if (auto reason = object_to_values(calibration.points[k].values, calibration.widths.size()))
      return Objection{fmt::format("calibration.points.{}", k), *reason};
  }
  if (taken.size() == calibration.points.size() && static_cast<double>(taken.size()) == places)
    return {};
  return Objection{"calibration.points",
                   "they must have each combination of the parameters' values once"};
}

std::optional<Objection> object_to_settings(const ModelSettings& settings) {
  const Calibration& calibration = *settings.calibration;
  if (auto objection = object_to_calibration(calibration)) return objection;
  for (const auto& [name, unused] : calibration.reference) {
    const std::vector<double> knots = calibration.values_of(name);
    if (Range::between(knots.front(), knots.back()).contains(settings.parameters.at(name)))
      continue;
    return Objection{
        "parameters." + name,
        fmt::format("the maps were calibrated only from {} to {}. `alternans "
                    "reduce` can be given a wider range, but ends where the cable blocks",
                    knots.front(), knots.back())};
  }
  const Parameters own = own_parameters(calibration);
  for (const std::string name : {"alpha", "beta", "gamma", "lambda"}) {
    const bool is_lacking = own.at(name) == 0 || std::isinf(own.at(name));
    if (is_lacking &&
        (settings.parameters.at(name) != own.at(name) || settings.heterogeneity.contains(name))) {
      return Objection{
          "parameters." + name,
          fmt::format("it scales a response that this cell lacks; leave it at {}", own.at(name))};
    }
  }
  if (settings.parameters.at("lambda") == 0)
    return Objection{"parameters.lambda", "give a length, or .inf for flat CV"};
  const double narrowest =
      std::ranges::min(calibration.widths) * settings.parameters.at("xi") / own.at("xi");
  if (settings.grid.dx > narrowest / finest_term) {
    return Objection{"cable.dx", fmt::format("the kernels' narrowest term needs at most {:.3g}",
                                             narrowest / finest_term)};
  }
  return CalciumScatter::object_to(settings);
}

ModelDescription describe(const Parameters& defaults) {
  ModelDescription model = describe_calcium_maps();
  for (ParameterSpec& spec : model.parameters) {
    if (defaults.contains(spec.name)) spec.default_value = defaults.at(spec.name);
    // CV may fall with the DI.
    if (spec.name == "lambda") spec.range = Range::between(-infinity, infinity);
  }
  for (const auto& [name, value] : defaults) {
    if (std::ranges::count(model.parameters, name, &ParameterSpec::name) > 0) continue;
    model.parameters.push_back({name, value, Range::finite(), name == "bcl" ? "ms" : "1",
                                "of the ionic cable, on which the calibration depends"});
  }
  model.object_to = object_to_settings;
  model.outputs.attributes = [](const ModelSettings& settings) {
    return Parameters{{"length_unit", settings.calibration->length_unit}};
  };
  model.scales = [](const Parameters& parameters) {
    return PatternScales{.coupling_length = parameters.at("xi")};
  };
  model.cost = [](const ModelSettings& settings) {
    const auto points = static_cast<double>(settings.grid.points);
    return Cost{2e-6 + 15e-9 * points, 12 * sizeof(double) * points};
  };
  model.create = [](const Communicator& ranks, const ModelSettings& settings) {
    return std::make_unique<CalibratedMaps>(ranks, settings);
  };
  add_beat_map(model, {"c", "a"});
  return model;
}

}  // namespace

Parameters paper_parameters(const CellResponse& response, const std::vector<double>& widths) {
  double weight = 0, moment = 0, square = 0;
  for (const GreensFunction::Term& term : response.main_kernel().on(widths).terms) {
    weight += term.weight;
    moment += term.moment;
    square += term.weight * term.xi * term.xi;
  }
  // A kernel that changes its sign may have no width, and any length then serves as the unit.
  const double variance = square / weight - std::pow(moment / weight, 2);
  const bool has_width = variance > 0 && variance < 4 * std::pow(std::ranges::max(widths), 2);
  return {{"r", response.r},
          {"alpha", response.alpha},
          {"beta", response.beta()},
          {"gamma", response.gamma()},
          {"lambda", 1 / response.cv_di},
          {"xi", has_width ? std::sqrt(variance) : std::ranges::max(widths)},
          {"w", has_width ? moment / weight : 0}};
}

const ModelDescription& describe_calibrated_maps(const Calibration& calibration) {
  static std::map<Parameters, ModelDescription> described;
  Parameters defaults = calibration.reference;
  if (!object_to_calibration(calibration)) defaults.merge(own_parameters(calibration));
  const auto found = described.find(defaults);
  return found != described.end() ? found->second : described[defaults] = describe(defaults);
}

}  // namespace alternans::amplitude
