#include "alternans/input/drug_section.hpp"

#include <fmt/format.h>

#include "alternans/input/population_section.hpp"

namespace alternans::input {

void read_drug(Section& root, Experiment& experiment) {
  if (!root.has("drug")) return;
  if (!experiment.settings.parameters.contains("dose")) {
    root["drug"].refuse(
        fmt::format("does not apply to the model '{}'. Remove it.", experiment.model->name));
  }
  const std::vector<std::string> names = local_parameters(*experiment.model);
  Section drug(root["drug"], names);
  for (const std::string& name : names) {
    if (!drug.has(name)) continue;
    Section action(drug[name], {"ic50", "hill"});
    experiment.settings.drug[name] = {action.number("ic50", Range::positive()),
                                      action.number("hill", Range::positive(), 1)};
    drug.keep(name, action.resolved());
  }
  if (!experiment.settings.drug.empty()) root.keep("drug", drug.resolved());
}

}  // namespace alternans::input
