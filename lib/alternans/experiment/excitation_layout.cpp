#include "alternans/experiment/excitation_layout.hpp"

#include "alternans/experiment/results_layout.hpp"

namespace alternans {

bool counts_tips(const Experiment& experiment) {
  const ModelSettings& settings = experiment.settings;
  return !settings.grid.is_cable() && word(settings.options, "on_block") == "continue";
}

bool keeps_activations(const Experiment& experiment) {
  return counts_tips(experiment) &&
         word(experiment.settings.options, "output.activations") != "none";
}

void add_excitation_series(const Experiment& experiment, const store::Shares& field,
                           store::Layout& layout) {
  constexpr std::int64_t many = 1024;
  const std::string& length = experiment.model->length_units;
  const auto add_table = [&](const std::string& axis, const std::string& group,
                             std::vector<store::Variable> columns) {
    layout.scales[axis] = group + columns.front().path;
    for (store::Variable& column : columns) {
      column.path.insert(0, group);
      column.axes = {axis};
      layout.series.push_back({std::move(column), many});
    }
  };
  const Grid& grid = experiment.settings.grid;
  if (!grid.is_slab()) {
    add_table("vertex", "/analysis/vertex/",
              {{"beat", "1", "beat", {}, true},
               {"x", length, "position on a nodal line", {}},
               {"y", length, "position on a nodal line", {}}});
  }
  if (keeps_activations(experiment)) {
    add_table("layer", "/activations/", {{"paced", "1", "beat being paced", {}, true}});
    const std::vector<std::string> axes = field_axes(grid, "layer");
    for (const FieldSpec& spec :
         std::vector<FieldSpec>{{"time", "ms", "activation time since the start"},
                                {"apd", "ms", "action potential duration"},
                                {"ca_peak", "uM", "peak cytosolic calcium"},
                                {"beat", "1", "beat to which the activation belongs"}}) {
      layout.series.push_back(
          {{"/activations/" + spec.name, spec.units, spec.meaning, axes}, 1, field});
    }
  }
  if (!counts_tips(experiment)) return;
  const store::Variable time{"time", "ms", "time since the start", {}};
  if (grid.is_slab()) {
    add_table("census", "/filaments/census/",
              {time,
               {"count", "1", "number of filaments", {}, true},
               {"length", length, "length of all filaments", {}}});
    add_table("filament", "/filaments/",
              {time,
               {"length", length, "length of the filament", {}},
               {"is_closed", "1", "whether the filament is a ring", {}, true},
               {"vertices", "1", "number of its vertices", {}, true}});
    add_table("filament_vertex", "/filaments/vertex/",
              {time,
               {"x", length, "position on a filament", {}},
               {"y", length, "position on a filament", {}},
               {"z", length, "position on a filament", {}}});
    return;
  }
  add_table("census", "/tips/census/", {time, {"count", "1", "number of spiral tips", {}, true}});
  add_table("tip", "/tips/",
            {time,
             {"id", "1", "identity of the tip", {}, true},
             {"x", length, "position of the tip", {}},
             {"y", length, "position of the tip", {}},
             {"chirality", "1", "1 if the wave turns anticlockwise, and -1 if not", {}, true}});
}

}  // namespace alternans
