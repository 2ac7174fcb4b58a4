#pragma once

#include "alternans/catalog/catalog.hpp"

namespace alternans::input {

/// Models and a study that have one of each thing that an input can set, and compute nothing.
inline const Catalog& toy_catalog() {
  static const Catalog catalog = [] {
    ModelDescription map;
    map.name = "map";
    map.default_length = 20;
    map.default_dx = 0.5;
    map.takes_initial_shape = true;
    map.parameters = {{"r", 1.2, Range::non_negative(), "1", "instability", true},
                      {"beta", 0, Range::finite(), "1", "coupling", true},
                      {"lambda", 16, {0, infinity, false, true}, "xi", "restitution"}};
    map.cost = [](const ModelSettings& settings) {
      return Cost{1, 2e4 * static_cast<double>(settings.grid.points)};
    };

    ModelDescription tissue = map;
    tissue.name = "tissue";
    tissue.cell = "first";
    tissue.length_units = "cm";
    tissue.takes_initial_shape = false;
    tissue.allows_single_point = true;
    tissue.parameters = {{"bcl", 330, Range::positive(), "ms", "period"},
                         {"g_Na", 12, Range::positive(), "mS/µF", "conductance", true}};
    tissue.options = {{"stimulus.duration", 1.0, "of the pulse", "ms", Range::positive()},
                      {"numerics.order", 2.0, "in time", "1", Range::between(1, 4), true},
                      {"numerics.stepper", "fast", "method", "1", {}, false, {"fast", "uniform"}}};
    tissue.trace_variables = {{"v", "mV", "voltage"}};
    tissue.object_to = [](const ModelSettings& settings) -> std::optional<Objection> {
      if (settings.parameters.at("bcl") > number(settings.options, "stimulus.duration")) return {};
      return Objection{"parameters.bcl", "must be longer than the stimulus"};
    };
    ModelDescription other = tissue;
    other.cell = "second";
    other.parameters[1].default_value = 7;

    StudyDescription search;
    search.name = "search";
    search.options = {{"search.tolerance", 0.1, "of the result", "1", Range::positive()}};
    search.typical_beats = [](const Options&) { return 50.0; };
    return Catalog{{map, tissue, other}, {search}};
  }();
  return catalog;
}

}  // namespace alternans::input
