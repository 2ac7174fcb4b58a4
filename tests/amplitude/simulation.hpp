#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "alternans/amplitude/descriptions.hpp"
#include "alternans/analysis/tracker.hpp"

namespace alternans {

inline const ModelDescription& described(const std::string& name) {
  static const std::vector<ModelDescription> models = amplitude::descriptions();
  return *std::ranges::find(models, name, &ModelDescription::name);
}

inline ModelSettings settings_for(const std::string& model, double length, double dx,
                                  const Parameters& changes = {}) {
  ModelSettings settings = described(model).default_settings({std::lround(length / dx) + 1, dx});
  for (const auto& [name, value] : changes) settings.parameters.at(name) = value;
  return settings;
}

/// A model and its analysis, driven as a protocol would.
class Simulation {
 public:
  Simulation(const std::string& name, const ModelSettings& settings,
             const Communicator& ranks = Communicator::self())
      : description_(described(name)),
        parameters_(settings.parameters),
        model_(description_.create(ranks, settings)),
        tracker_(model_->domain()) {}

  Pattern hold(std::int64_t beats) {
    BeatView view{.c = {}, .a = {}, .scales = description_.scales(parameters_)};
    for (std::int64_t done = 0; done < beats; ++done) {
      model_->advance(nullptr);
      view = {model_->next_result().value_or(0), model_->field("c"), model_->field("a"),
              view.scales};
      tracker_.observe(view);
    }
    return tracker_.describe(view);
  }

  Pattern ramp(const std::string& name, double target, int steps, std::int64_t beats_per_step) {
    const double start = parameters_.at(name);
    Pattern pattern;
    for (int step = 1; step <= steps; ++step) {
      parameters_[name] = start + (target - start) * step / steps;
      model_->set_parameters(parameters_);
      pattern = hold(beats_per_step);
    }
    return pattern;
  }

  Model& model() { return *model_; }
  /// Over the whole cable.
  std::vector<double> field(const std::string& name) const {
    return model_->domain().ranks().concatenate(model_->field(name));
  }

 private:
  const ModelDescription& description_;
  Parameters parameters_;
  std::unique_ptr<Model> model_;
  PatternTracker tracker_;
};

}  // namespace alternans
