#pragma once

#include <cmath>
#include <map>
#include <utility>

#include "alternans/model/description.hpp"
#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::study {

/// A cable whose restitution is known in closed form: all its cells have one DI, and no memory.
class MapTissue final : public Model {
 public:
  static constexpr double shortest_di = 20;
  static double apd(double di) { return 260 - 200 * std::exp(-di / 70); }
  static double cv(double di) { return 0.05 - 0.03 * std::exp(-di / 50); }

  static ModelDescription description();

  MapTissue(Cable cable, bool stops) : cable_(std::move(cable)), stops_(stops) {}

  const Domain& domain() const override { return cable_; }
  std::string method() const override { return "a map"; }
  void set_parameters(const Parameters& parameters) override { bcl_ = parameters.at("bcl"); }

  void advance(const TraceListener* /*listener*/) override {
    ++beat_;
    if (di_ < shortest_di) {
      if (stops_) throw SimulationFailure(FailureKind::no_capture, beat_, 0);
      di_ = undefined;  // and so are all the fields
    }
    const double duration = apd(di_);
    const std::map<std::string, double> uniform = {
        {"di", di_},
        {"apd", duration},
        {"ca_peak", 1},
        {"c", 0},
        {"a", (duration - last_apd_) / (duration + last_apd_)}};
    for (const auto& [name, value] : uniform) fields_[name].assign(cable_.local_points(), value);
    fields_["activation"].clear();
    for (std::int64_t point = cable_.begin(); point < cable_.end(); ++point) {
      fields_["activation"].push_back(cable_.grid().x(point) / cv(di_));
    }
    last_apd_ = duration;
    di_ = bcl_ - duration;
    result_ = beat_;
  }

  std::optional<std::int64_t> next_result() override { return std::exchange(result_, {}); }
  std::span<const double> field(const std::string& name) const override { return fields_.at(name); }

  State save() const override {
    return {{{"di", std::vector(cable_.local_points(), di_)}}, {{"map", {di_, last_apd_}}}, {}};
  }
  void restore(const State& state) override {
    di_ = state.list("map").at(0);
    last_apd_ = state.list("map").at(1);
  }
  void branch_from(const State& state) override {
    restore(state);
    beat_ = 0;
  }

 private:
  Cable cable_;
  bool stops_;
  double bcl_ = 0;
  double di_ = 1000;
  double last_apd_ = 260;
  std::int64_t beat_ = 0;
  std::optional<std::int64_t> result_;
  std::map<std::string, std::vector<double>> fields_;
};

/// Its beat, as a map of the DI.
class MapOfDi final : public BeatMap {
 public:
  explicit MapOfDi(Cable cable) : cable_(std::move(cable)) {}

  const Domain& domain() const override { return cable_; }
  void set_parameters(const Parameters& parameters, double /*refinement*/) override {
    bcl_ = parameters.at("bcl");
  }
  double noise() const override { return 1e-10; }
  State start() const override { return {uniform(200), {}, {}}; }
  Fields sizes(const State& /*state*/) override { return uniform(100); }

  State apply(const State& state) override {
    State next = state;
    for (double& di : next.fields.at("di")) di = bcl_ - MapTissue::apd(di);
    return next;
  }
  Fields apply_derivative(const State& state, const Fields& change) override {
    Fields next = change;
    std::size_t point = 0;
    for (double& di : next.at("di")) di *= (MapTissue::apd(state.field("di")[point++]) - 260) / 70;
    return next;
  }
  ModeProfile profile(const State& /*state*/, const Fields& /*real*/, const Fields& /*imaginary*/,
                      std::complex<double> /*multiplier*/) override {
    const std::vector<std::complex<double>> level(cable_.local_points(), 1);
    return {level, level};
  }
  std::vector<double> measure(const State& state) override {
    const double di = state.field("di").at(0);
    if (di < MapTissue::shortest_di) throw SimulationFailure(FailureKind::no_capture, "");
    return {MapTissue::apd(di)};
  }

 private:
  Fields uniform(double value) const { return {{"di", std::vector(cable_.local_points(), value)}}; }

  Cable cable_;
  double bcl_ = 0;
};

inline ModelDescription MapTissue::description() {
  ModelDescription model;
  model.parameters = {{"bcl", 330, {}, "ms", ""}, {"diffusion", 1e-3, {}, "cm^2/ms", ""}};
  model.options = {{"stimulus.length", 0.1, ""}, {"on_block", "stop", ""}};
  model.beat_map.measures = {{"apd", "ms", ""}};
  model.create = [](const Communicator& ranks, const ModelSettings& settings) {
    return std::make_unique<MapTissue>(Cable(ranks, settings.grid),
                                       word(settings.options, "on_block") == "stop");
  };
  model.beat_map.create = [](const Communicator& ranks, const ModelSettings& settings) {
    return std::make_unique<MapOfDi>(Cable(ranks, settings.grid));
  };
  return model;
}

}  // namespace alternans::study
