#include "alternans/amplitude/beat_map.hpp"

#include <utility>

#include <algorithm>
#include <cmath>

namespace alternans::amplitude {
namespace {

/// The period-one state has no alternans. Around it the models are odd, so a change that is scaled
/// down to this passes through them exactly as through their derivative.
constexpr double tiny = 0x1p-100;

class AmplitudeMap final : public BeatMap {
 public:
  AmplitudeMap(std::unique_ptr<Model> model, std::vector<std::string> unknowns)
      : model_(std::move(model)), unknowns_(std::move(unknowns)) {}

  const Domain& domain() const override { return model_->domain(); }
  void set_parameters(const Parameters& parameters, double /*refinement*/) override {
    model_->set_parameters(parameters);
  }
  double noise() const override { return 1e-12; }

  State start() const override { return {filled_with(0), {}, {}}; }
  Fields sizes(const State& /*state*/) override { return filled_with(1); }

  State apply(const State& state) override {
    model_->branch_from(state);
    model_->advance(nullptr);
    State next = model_->save();
    std::erase_if(next.fields,
                  [&](const auto& field) { return !state.fields.contains(field.first); });
    return next;
  }

  Fields apply_derivative(const State& /*state*/, const Fields& change) override {
    double largest = 1;
    for (const auto& [name, values] : change) {
      for (const double value : values) largest = std::max(largest, std::abs(value));
    }
    const double factor = std::ldexp(tiny, -std::ilogb(domain().ranks().max(largest)));
    return scaled(apply({scaled(change, factor), {}, {}}).fields, 1 / factor);
  }

  ModeProfile profile(const State& /*state*/, const Fields& real, const Fields& imaginary,
                      std::complex<double> /*multiplier*/) override {
    const auto joined = [&](const std::string& name) {
      return complex_field(real.at(name), imaginary.at(name));
    };
    return {joined(real.contains("c") ? "c" : "a"), joined("a")};
  }

 private:
  Fields filled_with(double value) const {
    Fields fields;
    for (const std::string& name : unknowns_) fields[name].assign(domain().local_points(), value);
    return fields;
  }

  static Fields scaled(Fields fields, double factor) {
    for (auto& [name, values] : fields) {
      for (double& value : values) value *= factor;
    }
    return fields;
  }

  std::unique_ptr<Model> model_;
  std::vector<std::string> unknowns_;
};

}  // namespace

void add_beat_map(ModelDescription& model, const std::vector<std::string>& unknowns) {
  model.beat_map.create = [create = model.create, unknowns](const Communicator& ranks,
                                                            const ModelSettings& settings) {
    return std::make_unique<AmplitudeMap>(create(ranks, settings), unknowns);
  };
}

}  // namespace alternans::amplitude
