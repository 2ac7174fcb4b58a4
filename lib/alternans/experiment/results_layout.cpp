#include "alternans/experiment/results_layout.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/experiment/analysis_quantities.hpp"
#include "alternans/experiment/measure.hpp"
#include "alternans/experiment/named.hpp"

namespace alternans {
namespace {

void add_positions(const Grid& grid, const std::string& units, store::Layout& layout) {
  for (int axis = 0; axis < grid.axes; ++axis) {
    const std::string name = grid.is_cable() ? "point" : axis_names[axis];
    const std::string& path = layout.scales[name] = std::string("/") + axis_names[axis];
    layout.constants.push_back(
        {{path, units, "position", {name}}, {grid.shape()[axis]}, [dx = grid.dx](std::int64_t k) {
           return static_cast<double>(k) * dx;
         }});
  }
}

void add_members(const std::shared_ptr<const Population>& population, store::Layout& layout) {
  layout.scales["member"] = "/member";
  layout.constants.push_back({counted("/member", "member", "member"),
                              {std::ssize(population->members)},
                              [=](std::int64_t row) { return population->members[row]; }});
}

// A local value is linear in the nominal one, so a slope gives it wherever the protocol goes.
void add_heterogeneity(const Experiment& experiment, store::Layout& layout) {
  const Grid grid = experiment.settings.grid;
  for (const auto& [name, variation] : experiment.settings.heterogeneity) {
    const auto local = [grid, vary = variation](double nominal, std::int64_t point) {
      return vary(nominal, point, grid.position(point));
    };
    const double start = experiment.settings.parameters.at(name);
    const double step = std::max(1.0, std::abs(start));
    const ParameterSpec* spec = named(experiment.model->parameters, name);
    const std::string group = "/heterogeneity/" + name;
    layout.constants.push_back({{group + "/profile", spec->units, spec->meaning, field_axes(grid)},
                                store::field_shape(grid),
                                [=](std::int64_t point) { return local(start, point); }});
    layout.constants.push_back(
        {{group + "/slope", "1", "change of the local value with the nominal one",
          field_axes(grid)},
         store::field_shape(grid),
         [=](std::int64_t point) { return (local(step, point) - local(0, point)) / step; }});
  }
}

store::Layout common_layout(const Experiment& experiment) {
  const ModelDescription& model = *experiment.model;
  const Grid grid = experiment.settings.grid;
  std::string fields;
  for (const FieldSpec& field : fields_of(experiment))
    fields += (fields.empty() ? "" : " ") + field.name;
  const Parameters& parameters = experiment.settings.parameters;
  store::Layout layout;
  layout.attributes["/"] = {
      {"input", experiment.yaml}, {"model", model.name}, {"cell", model.cell}, {"fields", fields}};
  if (grid.is_ring) layout.attributes["/"].emplace_back("ends", "ring");
  if (model.outputs.attributes) {
    for (const auto& entry : model.outputs.attributes(experiment.settings))
      layout.attributes["/"].emplace_back(entry);
  }
  layout.attributes["/parameters"].assign(parameters.begin(), parameters.end());
  layout.attributes["/labels"] = experiment.labels;
  for (const ParameterSpec& spec : model.parameters) {
    if (spec.least_axes > grid.axes) continue;
    layout.attributes["/units"].emplace_back(spec.name, spec.units);
  }
  if (experiment.settings.population) {
    add_members(experiment.settings.population, layout);
  } else {
    add_positions(grid, model.length_units, layout);
  }
  add_heterogeneity(experiment, layout);
  return layout;
}

void add_records(const Experiment& experiment, const store::Shares& local_range,
                 store::Layout& layout) {
  const ModelDescription& model = *experiment.model;
  const Grid& grid = experiment.settings.grid;
  const std::int64_t records = most_records(experiment);
  const auto add = [&](store::Variable variable, const store::Shares& shares = {}) {
    layout.series.push_back({std::move(variable), records, shares});
  };
  layout.scales["record"] = "/beat";
  add(counted("/beat", "beat", "record"));
  add(counted("/stage", "entry of the protocol", "record"));
  add(counted("/step", "step of the ramp", "record"));
  add(counted("/ends_step", "whether the beat ends a hold or ramp step", "record"));
  for (const FieldSpec& field : fields_of(experiment)) {
    add({"/" + field.name, field.units, field.meaning, field_axes(grid, "record")}, local_range);
  }
  if (model.is_timed()) {
    add({"/start",
         "ms",
         "time of the beat's stimulus, or of its passage through x = 0",
         {"record"}});
    add({"/wait", "ms", "time from there to the next beat, apart from any rest", {"record"}});
  }
  for (const std::string& name : changed_parameters(experiment)) {
    const ParameterSpec* spec = named(model.parameters, name);
    add({"/parameters/" + name, spec->units, spec->meaning, {"record"}});
  }
  for (const auto& column : analysis_of(Pattern::blank(grid), grid)) {
    const std::string& name = column.first;
    store::Variable variable = pattern_variable(name, model, grid);
    if (name == "regime") {
      variable.is_integer = true;
      variable.attributes = {{"flag_meanings", "none smooth discontinuous blocked"}};
    }
    add(std::move(variable));
  }
}

void add_nodes(const Experiment& experiment, store::Layout& layout) {
  const std::int64_t nodes = 4 * std::min<std::int64_t>(most_records(experiment), 1 << 20);
  layout.scales["node"] = "/analysis/node/beat";
  layout.series.push_back({counted("/analysis/node/beat", "beat", "node"), nodes});
  for (store::Variable& variable : node_variables(*experiment.model, experiment.settings.grid)) {
    layout.series.push_back({std::move(variable), nodes});
  }
  if (experiment.settings.grid.axes != 2) return;
  const std::string& length = experiment.model->length_units;
  add_table("vertex", "/analysis/vertex/",
            {{"beat", "1", "beat", {}, true},
             {"x", length, "position on a nodal line", {}},
             {"y", length, "position on a nodal line", {}}},
            layout);
}

store::Variable study_variable(const Experiment& experiment, const std::string& column) {
  constexpr std::string_view length = "length";
  store::Variable variable{"/study/" + column, "1", column, {"row"}};
  const FieldSpec* spec = named(experiment.study->columns, column);
  if (spec == nullptr) spec = named(experiment.model->beat_map.measures, column);
  if (spec != nullptr) {
    variable.units = spec->units;
    variable.meaning = spec->meaning;
    if (const std::size_t at = variable.units.find(length); at != std::string::npos) {
      variable.units.replace(at, length.size(), experiment.model->length_units);
    }
  }
  return variable;
}

}  // namespace

std::vector<std::string> field_axes(const Grid& grid, const std::string& first) {
  std::vector<std::string> axes(axis_names.rend() - grid.axes, axis_names.rend());
  if (grid.is_cable()) axes = {grid.is_population ? "member" : "point"};
  if (!first.empty()) axes.insert(axes.begin(), first);
  return axes;
}

store::Variable counted(const std::string& path, const std::string& meaning,
                        const std::string& axis) {
  return {path, "1", meaning, {axis}, true};
}

void add_samples(const std::vector<FieldSpec>& variables, const std::string& group,
                 const std::vector<std::string>& axes, const store::Shares& shares,
                 store::Layout& layout) {
  constexpr std::int64_t samples = 1024;
  layout.scales[axes.front()] = group + "time";
  layout.series.push_back(
      {{group + "time", "ms", "time since the start", {axes.front()}}, samples});
  layout.series.push_back({counted(group + "beat", "beat being paced", axes.front()), samples});
  for (const FieldSpec& variable : variables) {
    layout.series.push_back(
        {{group + variable.name, variable.units, variable.meaning, axes}, samples, shares});
  }
}

void add_table(const std::string& axis, const std::string& group,
               std::vector<store::Variable> columns, store::Layout& layout) {
  constexpr std::int64_t many = 1024;
  layout.scales[axis] = group + columns.front().path;
  for (store::Variable& column : columns) {
    column.path.insert(0, group);
    column.axes = {axis};
    layout.series.push_back({std::move(column), many});
  }
}

std::string frames_group(const Grid& grid) {
  return std::string("/traces/") + grid.section() + "/";
}

Row analysis_of(const Pattern& pattern, const Grid& grid) {
  return grid.is_population ? Row{} : to_row(pattern);
}

std::int64_t most_records(const Experiment& experiment) {
  const std::int64_t beats = total_beats(experiment);
  std::int64_t records = beats / experiment.output_every;
  bool in_phase = true;  // whether every step so far ends on a beat that is recorded anyway
  for (const Stage& stage : experiment.protocol) {
    in_phase =
        in_phase && !stage.until_steady && stage.beats_per_step % experiment.output_every == 0;
    if (!in_phase) records += stage.steps;
  }
  return std::min(records, beats);
}

store::Layout paced_layout(const Experiment& experiment, const Domain& domain) {
  store::Layout layout = common_layout(experiment);
  add_records(experiment, store::Shares::of(domain), layout);
  if (!experiment.settings.population) add_nodes(experiment, layout);
  for (const Measure& measure : measures_of(experiment)) {
    if (measure.lay_out != nullptr) measure.lay_out(experiment, domain, layout);
  }
  return layout;
}

store::Layout study_layout(const Experiment& experiment, const std::vector<Row>& table) {
  store::Layout layout = common_layout(experiment);
  layout.attributes["/"].emplace_back("study", experiment.study->name);
  layout.scales["row"] = "/study/row";
  layout.constants.push_back({counted("/study/row", "row", "row"),
                              {std::ssize(table)},
                              [](std::int64_t row) { return static_cast<double>(row); }});
  for (std::size_t column = 0; !table.empty() && column < table.front().size(); ++column) {
    const auto& [name, first] = table.front()[column];
    store::Constant constant{study_variable(experiment, name), {std::ssize(table)}, {}};
    if (std::holds_alternative<std::string>(first)) {
      for (const Row& row : table)
        constant.text.push_back(std::get<std::string>(row[column].second));
    } else {
      constant.number = [&table, column](std::int64_t row) {
        return std::get<double>(table[row][column].second);
      };
    }
    layout.constants.push_back(std::move(constant));
  }
  return layout;
}

void add_row_profiles(const std::vector<RowProfiles>& profiles, const Domain& domain,
                      store::Layout& layout) {
  for (const auto& [field, rows] : profiles) {
    layout.series.push_back(
        {{"/profiles/" + field.name, field.units, field.meaning, field_axes(domain.grid(), "row")},
         std::ssize(rows),
         store::Shares::of(domain)});
  }
}

}  // namespace alternans
