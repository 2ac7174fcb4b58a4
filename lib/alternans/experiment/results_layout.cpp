#include "alternans/experiment/results_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "alternans/experiment/sheet_layout.hpp"

namespace alternans {
namespace {

enum class Kind { number, length, speed, amplitude, count };

struct Quantity {
  std::string_view name;
  Kind kind;
  const char* meaning;
};

constexpr std::array node_quantities{
    Quantity{"id", Kind::count, "identity of the node"},
    Quantity{"x", Kind::length, "position of the node"},
    Quantity{"velocity", Kind::speed, "velocity towards the pacing site"},
    Quantity{"rises", Kind::count, "whether (-1)^beat c rises through the node"},
    Quantity{"jumps", Kind::count, "whether c jumps at the node"},
    Quantity{"reversals", Kind::count, "sign changes of c"},
    Quantity{"c_minus", Kind::amplitude, "c before the jump"},
    Quantity{"c_plus", Kind::amplitude, "c after the jump"},
    Quantity{"asymmetry", Kind::number, "asymmetry of the jump"},
    Quantity{"reversal_length", Kind::length, "length of the phase reversal"},
    Quantity{"area_width", Kind::length, "width of the nodal area"}};

constexpr std::array line_quantities{
    Quantity{"distance", Kind::length, "mean distance of the nodal line from the pacing site"},
    Quantity{"nearest", Kind::length, "least distance of the nodal line from the pacing site"},
    Quantity{"length", Kind::length, "length of the nodal line"},
    Quantity{"velocity", Kind::speed, "velocity towards the pacing site"},
    Quantity{"jumps", Kind::count, "whether c jumps along most of the line"},
    Quantity{"jump_share", Kind::number, "share of the length along which c jumps"},
    Quantity{"c_minus", Kind::amplitude, "c before the jump"},
    Quantity{"c_plus", Kind::amplitude, "c after the jump"},
    Quantity{"asymmetry", Kind::number, "asymmetry of the jump"},
    Quantity{"reversal_length", Kind::length, "length of the phase reversal"},
    Quantity{"is_closed", Kind::count, "whether the line is a loop"},
    Quantity{"vertices", Kind::count, "number of its vertices"}};

// The columns of a pattern that are not a node's as well.
constexpr std::array pattern_quantities{
    Quantity{"regime", Kind::count, "regime"},
    Quantity{"c_max", Kind::amplitude, "largest |c|"},
    Quantity{"a_max", Kind::number, "largest |a|"},
    Quantity{"nodes", Kind::number, "number of nodes"},
    Quantity{"x1", Kind::length, "position of the first node"},
    Quantity{"x2", Kind::length, "position of the second node"},
    Quantity{"wavelength", Kind::length, "wavelength"},
    Quantity{"change", Kind::number, "largest change of c or a in two beats"},
    Quantity{"steady", Kind::number, "whether the pattern is steady"},
    Quantity{"first_block_beat", Kind::number, "first beat whose wave was blocked"},
    Quantity{"first_block_x", Kind::length, "first position that it did not reach"},
    Quantity{"conducted", Kind::number, "share of all beats that reached every point"},
    Quantity{"conducted_in_step", Kind::number,
             "share of the step's beats that reached every point"},
    Quantity{"extra_activations", Kind::number, "activations of points outside any beat's wave"},
    Quantity{"first_block_y", Kind::length, "y of the first position that it did not reach"},
    Quantity{"line_length", Kind::length, "length of all nodal lines"},
    Quantity{"jump_share", Kind::number, "share of that length along which c jumps"},
    Quantity{"tips", Kind::number, "number of spiral tips"}};

template <class Specs>
auto* named(const Specs& specs, std::string_view name) {
  const auto found =
      std::find_if(specs.begin(), specs.end(), [&](const auto& spec) { return spec.name == name; });
  return found != specs.end() ? &*found : nullptr;
}

std::string units_of(const Quantity& quantity, const ModelDescription& model) {
  if (quantity.kind == Kind::length) return model.length_units;
  if (quantity.kind == Kind::speed) return model.length_units + "/beat";
  const FieldSpec* field = named(model.fields, quantity.name == "a_max" ? "a" : "c");
  const bool as_field = quantity.kind == Kind::amplitude || quantity.name == "a_max";
  return as_field && field != nullptr ? field->units : "1";
}

store::Variable counted(const std::string& path, const std::string& meaning,
                        const std::string& axis) {
  return {path, "1", meaning, {axis}, true};
}

/// Those of a field, after any `first`.
std::vector<std::string> field_axes(const Grid& grid, const std::string& first = {}) {
  std::vector<std::string> axes = {"point"};
  if (grid.is_sheet()) axes = {"y", "x"};
  if (!first.empty()) axes.insert(axes.begin(), first);
  return axes;
}

void add_positions(const Grid& grid, const std::string& units, store::Layout& layout) {
  const auto add = [&](const std::string& axis, const std::string& path, std::int64_t count) {
    layout.scales[axis] = path;
    layout.constants.push_back(
        {{path, units, "position", {axis}}, count, [dx = grid.dx](std::int64_t k) {
           return static_cast<double>(k) * dx;
         }});
  };
  add(field_axes(grid).back(), "/x", grid.columns());
  if (grid.is_sheet()) add("y", "/y", grid.rows);
}

// A local value is linear in the nominal one, so a slope gives it wherever the protocol goes.
void add_heterogeneity(const Experiment& experiment, store::Layout& layout) {
  const Grid grid = experiment.settings.grid;
  for (const auto& [name, variation] : experiment.settings.heterogeneity) {
    const auto local = [grid, vary = variation](double nominal, std::int64_t point) {
      return vary(nominal, point, grid.x(point));
    };
    const double start = experiment.settings.parameters.at(name);
    const double step = std::max(1.0, std::abs(start));
    const ParameterSpec* spec = named(experiment.model->parameters, name);
    const std::string group = "/heterogeneity/" + name;
    const std::int64_t columns = grid.is_sheet() ? grid.columns() : 1;
    layout.constants.push_back({{group + "/profile", spec->units, spec->meaning, field_axes(grid)},
                                grid.points,
                                [=](std::int64_t point) { return local(start, point); },
                                {},
                                columns});
    layout.constants.push_back(
        {{group + "/slope", "1", "change of the local value with the nominal one",
          field_axes(grid)},
         grid.points,
         [=](std::int64_t point) { return (local(step, point) - local(0, point)) / step; },
         {},
         columns});
  }
}

store::Layout common_layout(const Experiment& experiment) {
  const ModelDescription& model = *experiment.model;
  const Grid grid = experiment.settings.grid;
  std::string fields;
  for (const FieldSpec& field : model.fields) fields += (fields.empty() ? "" : " ") + field.name;
  const Parameters& parameters = experiment.settings.parameters;
  store::Layout layout;
  layout.attributes["/"] = {
      {"input", experiment.yaml}, {"model", model.name}, {"cell", model.cell}, {"fields", fields}};
  if (grid.is_ring) layout.attributes["/"].emplace_back("ends", "ring");
  if (const double part = value_or_zero(experiment.settings.options, "measure.repolarisation");
      part > 0) {
    layout.attributes["/"].emplace_back("repolarisation", part);
  }
  layout.attributes["/parameters"].assign(parameters.begin(), parameters.end());
  layout.attributes["/labels"] = experiment.labels;
  for (const ParameterSpec& spec : model.parameters) {
    if (spec.needs_sheet && !grid.is_sheet()) continue;
    layout.attributes["/units"].emplace_back(spec.name, spec.units);
  }
  add_positions(grid, model.length_units, layout);
  add_heterogeneity(experiment, layout);
  return layout;
}

void add_records(const Experiment& experiment, const store::Shares& local_range,
                 store::Layout& layout) {
  const ModelDescription& model = *experiment.model;
  const Grid& grid = experiment.settings.grid;
  const std::int64_t records = most_records(experiment);
  const auto add = [&](store::Variable variable, store::Shares shares = {}) {
    layout.series.push_back({std::move(variable), records, shares});
  };
  layout.scales["record"] = "/beat";
  add(counted("/beat", "beat", "record"));
  add(counted("/stage", "entry of the protocol", "record"));
  add(counted("/step", "step of the ramp", "record"));
  add(counted("/ends_step", "whether the beat ends a hold or ramp step", "record"));
  for (const FieldSpec& field : model.fields) {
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
  for (const auto& column : to_row(Pattern::blank(grid))) {
    const std::string& name = column.first;
    const Quantity* known = named(pattern_quantities, name);
    if (known == nullptr) known = named(node_quantities, name);
    const Quantity quantity =
        known != nullptr ? *known : Quantity{name, Kind::number, name.c_str()};
    store::Variable variable{
        "/analysis/" + name, units_of(quantity, model), quantity.meaning, {"record"}};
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
  using Quantities = std::span<const Quantity>;
  for (const Quantity& quantity : experiment.settings.grid.is_sheet()
                                      ? Quantities(line_quantities)
                                      : Quantities(node_quantities)) {
    layout.series.push_back({{"/analysis/node/" + std::string(quantity.name),
                              units_of(quantity, *experiment.model),
                              quantity.meaning,
                              {"node"},
                              quantity.kind == Kind::count},
                             nodes});
  }
}

/// An axis of which the root has all.
store::Split on_root(std::int64_t count, const Domain& domain) {
  const bool is_root = domain.ranks().is_root();
  return {count, is_root ? 0 : count, is_root ? count : 0};
}

void add_traces(const std::vector<FieldSpec>& variables, const std::string& group,
                const std::vector<std::string>& axes, store::Shares shares, store::Layout& layout) {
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

// A rank has a stretch of a cable's sites. The root has all of a sheet's.
void add_traced_points(const Experiment& experiment, const Domain& domain, store::Layout& layout) {
  const std::vector<std::int64_t> points = traced_points(experiment);
  const Grid& grid = domain.grid();
  const std::int64_t count = std::ssize(points);
  const auto add_constant = [&](store::Variable variable, auto value_at) {
    variable.path.insert(0, "/traces/points/");
    layout.constants.push_back({std::move(variable), count, value_at});
  };
  const std::string& units = experiment.model->length_units;
  add_constant({"x", units, "position", {"site"}},
               [grid, points](std::int64_t site) { return grid.x(points[site]); });
  store::Split sites = on_root(count, domain);
  if (grid.is_sheet()) {
    add_constant({"y", units, "position", {"site"}},
                 [grid, points](std::int64_t site) { return grid.y(points[site]); });
    add_constant(counted("site", "site", "site"),
                 [](std::int64_t site) { return static_cast<double>(site); });
  } else {
    sites.begin = std::ranges::lower_bound(points, domain.own().left) - points.begin();
    sites.count =
        std::ranges::lower_bound(points, domain.own().right) - points.begin() - sites.begin;
  }
  layout.scales["site"] = grid.is_sheet() ? "/traces/points/site" : "/traces/points/x";
  add_traces(experiment.model->trace_variables, "/traces/points/", {"sample", "site"}, {sites},
             layout);
}

void add_ecg(const Experiment& experiment, const Domain& domain, store::Layout& layout) {
  const std::string units = "mV/cm^2";
  const std::int64_t count = std::ssize(experiment.electrodes);
  const store::Shares split{on_root(count, domain)};
  layout.scales["electrode"] = "/ecg/electrode";
  layout.constants.push_back({counted("/ecg/electrode", "electrode", "electrode"), count,
                              [](std::int64_t k) { return static_cast<double>(k); }});
  for (const auto& place : {std::pair{"/ecg/x", &Electrode::x}, {"/ecg/y", &Electrode::y}}) {
    layout.constants.push_back(
        {{place.first, experiment.model->length_units, "position of the electrode", {"electrode"}},
         count,
         [all = experiment.electrodes, part = place.second](std::int64_t k) {
           return all[k].*part;
         }});
  }
  add_traces({{"potential", units, "pseudo-ECG"}}, "/ecg/", {"ecg_sample", "electrode"}, split,
             layout);
  const std::int64_t beats = total_beats(experiment);
  layout.scales["ecg_beat"] = "/ecg/alternans/beat";
  layout.series.push_back({counted("/ecg/alternans/beat", "beat", "ecg_beat"), beats});
  layout.series.push_back(
      {{"/ecg/alternans/t_wave", units, "T-wave alternans", {"ecg_beat", "electrode"}},
       beats,
       split});
}

store::Variable study_variable(const Experiment& experiment, const std::string& column) {
  constexpr std::string_view length = "length";
  store::Variable variable{"/study/" + column, "1", column, {"row"}};
  if (const FieldSpec* spec = named(experiment.study->columns, column)) {
    variable.units = spec->units;
    variable.meaning = spec->meaning;
    if (const std::size_t at = variable.units.find(length); at != std::string::npos) {
      variable.units.replace(at, length.size(), experiment.model->length_units);
    }
  }
  return variable;
}

}  // namespace

std::vector<double> node_values(const Node& node, const Grid& grid) {
  if (grid.is_sheet()) {
    return {node.x,
            node.nearest,
            node.length,
            node.velocity,
            node.jumps ? 1.0 : 0.0,
            node.jump_share,
            node.c_minus,
            node.c_plus,
            node.asymmetry,
            node.reversal_length,
            node.is_closed ? 1.0 : 0.0,
            static_cast<double>(node.vertices.size())};
  }
  return {static_cast<double>(node.id),
          node.x,
          node.velocity,
          node.rises ? 1.0 : 0.0,
          node.jumps ? 1.0 : 0.0,
          static_cast<double>(node.reversals),
          node.c_minus,
          node.c_plus,
          node.asymmetry,
          node.reversal_length,
          node.area_width};
}

std::string frames_group(const Grid& grid) {
  return std::string("/traces/") + grid.section() + "/";
}

std::vector<std::int64_t> traced_points(const Experiment& experiment) {
  const Grid& grid = experiment.settings.grid;
  std::vector<std::int64_t> points;
  points.reserve(experiment.traces.points.size());
  const TraceSettings& traces = experiment.traces;
  for (std::size_t k = 0; k < traces.points.size(); ++k) {
    points.push_back(
        grid.nearest_point(traces.points[k], grid.is_sheet() ? traces.points_y.at(k) : 0));
  }
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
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
  const Grid& grid = domain.grid();
  const store::Shares local_range = store::Shares::of(domain);
  store::Layout layout = common_layout(experiment);
  add_records(experiment, local_range, layout);
  add_nodes(experiment, layout);
  if (!experiment.traces.points.empty()) add_traced_points(experiment, domain, layout);
  if (!experiment.traces.beats.empty()) {
    add_traces(experiment.model->trace_variables, frames_group(grid), field_axes(grid, "frame"),
               local_range, layout);
  }
  if (!experiment.electrodes.empty()) add_ecg(experiment, domain, layout);
  if (grid.is_sheet()) add_sheet_series(experiment, local_range, layout);
  return layout;
}

store::Layout study_layout(const Experiment& experiment, const std::vector<Row>& table) {
  store::Layout layout = common_layout(experiment);
  layout.attributes["/"].emplace_back("study", experiment.study->name);
  layout.scales["row"] = "/study/row";
  layout.constants.push_back({counted("/study/row", "row", "row"), std::ssize(table),
                              [](std::int64_t row) { return static_cast<double>(row); }});
  for (std::size_t column = 0; !table.empty() && column < table.front().size(); ++column) {
    const auto& [name, first] = table.front()[column];
    store::Constant constant{study_variable(experiment, name), std::ssize(table), {}};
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
        {{"/profiles/" + field.name, field.units, field.meaning, {"row", "point"}},
         std::ssize(rows),
         store::Shares::of(domain)});
  }
}

}  // namespace alternans
