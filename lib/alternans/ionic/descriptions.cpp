#include "alternans/ionic/descriptions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/ionic/band/heat_passes.hpp"
#include "alternans/ionic/beat_map.hpp"
#include "alternans/ionic/cells/release_noise.hpp"
#include "alternans/ionic/cost.hpp"
#include "alternans/ionic/geometry/coupling.hpp"
#include "alternans/ionic/grid_error.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/ionic/paced_model.hpp"
#include "alternans/ionic/pacing/validation.hpp"
#include "alternans/ionic/population_model.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"
#include "alternans/ionic/sub_cells.hpp"

namespace alternans::ionic {
namespace {

constexpr double typical_apd = 220;  // [ms]
constexpr double most_steps_in_beat = 1e9;

OutputDescription outputs() {
  return {"activation", "apd", "ca_peak",
          [](const ModelSettings& settings) {
            const double part = number(settings.options, "measure.repolarisation");
            return part > 0 ? Parameters{{"repolarisation", part}} : Parameters{};
          },
          [](const ModelSettings& settings) {
            return continues_after_block(settings) ? "" : "on_block: continue";
          }};
}

Scales nominal_scales(const CellCode& code, const ModelSettings& settings) {
  const CellCode drugged = code.under(settings.drug);
  std::vector<double> constants = drugged.constants_for(settings.parameters);
  return drugged.derive(constants);
}

/// A file says nothing of its constants' ranges, but one that is derived from them may fail.
std::optional<Objection> validate_constants(const CellCode& code, const Parameters& values) {
  const std::vector<ParameterSpec>& specs = code.layout().parameters;
  const auto failures = [&](const Parameters& parameters) {
    std::vector<double> constants = code.constants_for(parameters);
    code.derive(constants);
    return std::ranges::count_if(constants, [](double constant) {
      return !(std::abs(constant) <= std::numeric_limits<float>::max());
    });
  };
  Parameters changed = default_parameters(specs);
  const auto usual = failures(changed);
  if (failures(values) <= usual) return {};
  for (const ParameterSpec& spec : specs) {
    changed[spec.name] = values.at(spec.name);
    if (failures(changed) <= usual) continue;
    return Objection{"parameters." + spec.name,
                     "it makes another of the cell's constants infinite or undefined"};
  }
  return {};
}

std::optional<Objection> validate_population(const ModelSettings& settings) {
  if (takes_uniform_steps(settings)) {
    return Objection{
        "numerics.stepper",
        "a population needs the default stepper. To check its results, use numerics.refine"};
  }
  if (settings.parameters.at("control_gain") != 0)
    return Objection{"parameters.control_gain", "all members have the same stimuli; set it to 0"};
  if (beats_by_itself(settings))
    return Objection{"stimulus.amplitude", "a population needs a stimulus; set it above 0"};
  return {};
}

std::optional<Objection> validate(const Scales& scales, const ModelSettings& settings) {
  if (auto objection = settings.population ? validate_population(settings) : std::nullopt)
    return objection;
  if (auto objection = validate_pacing(settings)) return objection;
  const double bcl = settings.parameters.at("bcl");
  if (settings.grid.is_coupled() && asks_for_resolved_fronts(settings) &&
      takes_uniform_steps(settings)) {
    return Objection{
        "numerics.front",
        fmt::format("numerics.stepper: uniform has no finer points than the grid's. To check a "
                    "resolved run, use numerics.refine, or front: grid with a small {}.dx",
                    settings.grid.section())};
  }
  if (std::ranges::max(fine_parts(scales, settings)) > most_fine_points) {
    return Objection{"numerics.front",
                     fmt::format("the upstroke is too thin for {} points to a cell; use less "
                                 "extreme cell parameters",
                                 most_fine_points)};
  }
  const auto [least, largest] = extreme_diffusion(settings.parameters);
  if (resolves_fronts(settings) && fibres_rotate(settings.grid, settings.parameters) &&
      largest > most_anisotropy_in_rotation * least) {
    return Objection{
        "parameters.diffusion_across",
        fmt::format("where the fibres rotate, a resolved front allows a ratio of at most {} "
                    "between the two diffusions. Use a lower one, or numerics.front: grid",
                    most_anisotropy_in_rotation)};
  }
  const double step = shortest_step(scales, settings);
  if (!(bcl / step <= most_steps_in_beat)) {
    return Objection{"parameters.bcl",
                     fmt::format("a beat would take over {:g} steps of {:.2g} ms; use a larger "
                                 "{}.dx, less diffusion, or less extreme cell parameters",
                                 most_steps_in_beat, step, settings.grid.section())};
  }
  return {};
}

std::optional<Objection> validate_calcium(const CellLayout& layout, const ModelSettings& settings) {
  constexpr double fastest_exchange = 1;  // [1/ms] between two cells
  for (const std::string name : calcium_scatter) {
    if (settings.parameters.at(name) > 0 && !layout.has_calcium)
      return Objection{"parameters." + name, "the cell has no calcium; set it to 0"};
  }
  const double most = fastest_exchange * settings.grid.dx * settings.grid.dx;
  if (settings.grid.is_coupled() && settings.parameters.at("calcium_diffusion") > most) {
    return Objection{"parameters.calcium_diffusion",
                     fmt::format("calcium would pass between cells within a millisecond. Keep it "
                                 "under {:.3g} cm^2/ms; that of a myocyte is about 1e-7",
                                 most)};
  }
  const std::string release = release_parameter(layout, settings.options);
  if (settings.parameters.at("calcium_noise") == 0 ||
      std::ranges::count(layout.parameters, release, &ParameterSpec::name) > 0) {
    return {};
  }
  return Objection{"calcium.release",
                   "parameters.calcium_noise needs the name of the cell's constant that scales its "
                   "release of calcium. `alternans check` lists the constants"};
}

UnusedKeys unused_keys(const ModelSettings& settings, std::int64_t beat) {
  UnusedKeys unused = unused_pacing_keys(settings, beat);
  if (settings.parameters.at("calcium_noise") == 0)
    unused["calcium.seed"] = unused["calcium.release"] = "parameters.calcium_noise is 0";
  if (settings.drug.empty()) unused["parameters.dose"] = "the input has no `drug`";
  if (!settings.grid.is_coupled()) {
    const std::string reason = settings.population ? "a population's cells are not coupled"
                                                   : "the tissue is a single cell";
    unused[settings.grid.section() + std::string(".dx")] = reason;
    for (const char* key :
         {"parameters.diffusion", "parameters.diffusion_across", "parameters.fibre_angle",
          "parameters.calcium_diffusion", "stimulus.length", "numerics.front"}) {
      unused[key] = reason;
    }
  }
  if (const auto [least, largest] = extreme_diffusion(settings.parameters); least == largest) {
    unused["parameters.fibre_angle"] = unused["parameters.fibre_rotation"] =
        "diffusion_across equals diffusion";
  }
  if (settings.grid.layers == 1) unused["parameters.fibre_rotation"] = "slab.depth is 0";
  return unused;
}

}  // namespace

ModelDescription describe(const CellModel& cell) {
  const CellCode code = cell.code(own_instructions());
  const CellLayout& layout = code.layout();
  ModelDescription model;
  model.name = "ionic";
  model.cell = cell.name;
  model.length_units = "cm";
  model.default_length = 15;
  model.default_dx = 0.02;
  model.allows_single_point = true;
  model.allows_ring = true;
  model.most_axes = 3;
  model.parameters = {
      {"bcl", 330, Range::between(1, 1e6), "ms", "time from this beat's stimulus to the next"},
      {"diffusion", 5e-4, Range::positive(), "cm^2/ms", "diffusion coefficient of the voltage"},
      {"control_gain", 0, Range::between(-10, 10), "1",
       "a wait grows by half of this times the APD's change at the pacing site"},
      {"bcl_noise", 0, Range::non_negative(), "ms", "standard deviation of each wait"},
      {"calcium_noise", 0, Range::between(0, 1), "1",
       "relative standard deviation of each cell's release in each beat"},
      {"calcium_diffusion", 0, Range::non_negative(), "cm^2/ms",
       "apparent diffusion coefficient of the cytosolic calcium"},
      {"dose", 0, Range::non_negative(), "1", "of the drug, in the unit of its ic50"},
      {"diffusion_across", 5e-4, Range::positive(), "cm^2/ms",
       "diffusion coefficient across the fibres", false, 2, "diffusion"},
      {"fibre_angle", 0, Range::between(-360, 360), "degrees", "of the fibres, from x towards y",
       false, 2},
      {"fibre_rotation", 0, Range::between(-720, 720), "degrees",
       "change of the fibres' angle from z = 0 to the depth", false, 3}};
  model.parameters.insert(model.parameters.end(), layout.parameters.begin(),
                          layout.parameters.end());
  model.options = option_specs();
  model.find_unused_keys = unused_keys;
  model.preferred_options = [](const ModelSettings& settings) {
    return can_resolve_fronts(settings) ? Options{{"numerics.front", "resolved"}} : Options{};
  };
  model.fields = {{"c", "1", "amplitude of calcium alternans"},
                  {"a", "1", "amplitude of APD alternans"},
                  {"apd", "ms", "action potential duration"},
                  {"di", "ms", "diastolic interval before the beat"},
                  {"ca_peak", "uM", "peak cytosolic calcium"},
                  {"activation", "ms", "activation time after the stimulus"}};
  model.pacing = pacing_description();
  model.outputs = outputs();
  model.has_fine_points = resolves_fronts;
  if (!layout.has_calcium) model.pattern_field = "a";
  model.trace_variables = {{"v", "mV", "membrane voltage"}, {"ca", "uM", "cytosolic calcium"}};

  for (const auto& [field, variable] : layout.traceables) {
    model.cell_variables.push_back(field);
    if (variable) model.states.push_back(field.name);
  }
  model.explain_member_failure = [code](double failure, double beat) {
    return explain_member_failure(failure, beat, code.layout());
  };
  const auto estimator = std::make_shared<GridErrorEstimator>(code);
  model.grid_error = [code, estimator](const ModelSettings& settings) {
    return estimator->estimate(nominal_scales(code, settings), settings);
  };
  model.object_to = [code](const ModelSettings& settings) {
    if (code.layout().is_generated) {
      if (auto objection = validate_constants(code, settings.parameters)) return objection;
    }
    if (auto objection = validate_calcium(code.layout(), settings)) return objection;
    if (auto objection = validate_between_cells(code.layout(), settings)) return objection;
    return validate(nominal_scales(code, settings), as_carried(code.layout(), settings));
  };
  model.cost = [code](const ModelSettings& settings) {
    return cost(code.layout(), nominal_scales(code, settings), as_carried(code.layout(), settings));
  };
  // xi = sqrt(2 D APD). The other scales lie above what the steps leave in c.
  model.scales = [](const Parameters& parameters) {
    return PatternScales{std::sqrt(2 * parameters.at("diffusion") * typical_apd), undefined, 2e-3,
                         2e-4, 1e-4};
  };
  model.create = [&cell, defaults = default_parameters(model.parameters)](
                     const Communicator& ranks, const ModelSettings& settings) {
    return make_paced_model(cell, defaults, ranks, settings);
  };
  model.beat_map.create = [&cell, defaults = default_parameters(model.parameters)](
                              const Communicator& ranks, const ModelSettings& settings) {
    return make_beat_map(cell, defaults, ranks, settings);
  };
  model.beat_map.measures = {{"apd", "ms", "APD of the period-one state"},
                             {"ca_peak", "uM", "peak calcium of the period-one state"},
                             {"di", "ms", "diastolic interval of the period-one state"}};
  model.beat_map.object_to = [](const ModelSettings& settings) -> std::optional<Objection> {
    if (word(settings.options, "numerics.stepper") != "uniform") return {};
    return Objection{
        "numerics.stepper",
        "stability needs the default stepper. To check its results, use numerics.refine"};
  };
  model.beat_map.unused_keys = {{"on_block", "a period-one state must conduct everywhere"}};
  model.beat_map.shorter_steps = "numerics.refine: 2";
  return model;
}

std::vector<ModelDescription> descriptions() {
  std::vector<ModelDescription> models;
  for (const CellModel& cell : cell_models()) models.push_back(describe(cell));
  return models;
}

}  // namespace alternans::ionic
