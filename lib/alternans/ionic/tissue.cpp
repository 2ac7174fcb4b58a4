#include "alternans/ionic/tissue.hpp"

#include <algorithm>
#include <utility>

#include "alternans/ionic/cells/starts.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/ionic/steppers/continuum_stepper.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {

Tissue::Tissue(CellCode code, const Geometry& geometry, const ModelSettings& settings)
    : geometry_(geometry),
      parameters_(std::move(code), geometry, settings.heterogeneity,
                  resolves_fronts(settings) ? 1 : 0),
      variables_(geometry, parameters_.layout()) {
  start_from_constants(variables_, parameters_.code(), geometry, settings);
  for (int k = 0; k < layout().rows.variables() && !settings.start_of_each_point.empty(); ++k) {
    const auto found = settings.start_of_each_point.find(layout().variables[k].name);
    if (found == settings.start_of_each_point.end()) {
      throw InputError("initial.from: that run has no variable " + layout().variables[k].name +
                       ". Name the same voltage and calcium in both runs");
    }
    std::ranges::fill(variables_[k], found->second);
  }
  set_given_states(variables_, parameters_.code(), settings);
  const Monodomain equation{geometry, parameters_, variables_};
  stepper_ = geometry.grid().is_population   ? make_population_stepper(equation)
             : takes_uniform_steps(settings) ? make_uniform_stepper(equation)
             : resolves_fronts(settings)     ? make_continuum_stepper(equation, settings)
                                             : make_multirate_stepper(equation, false);
}

void Tissue::set(const Parameters& parameters, double refinement) {
  const bool has_changed = parameters_.set(parameters);
  if (std::exchange(revision_, geometry_.revision()) != geometry_.revision() || has_changed) {
    stepper_->prepare();
  }
  stepper_->set_refinement(refinement);
}

}  // namespace alternans::ionic
