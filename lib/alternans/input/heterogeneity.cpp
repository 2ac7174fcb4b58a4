#include "alternans/input/heterogeneity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "alternans/input/grid_section.hpp"
#include "alternans/input/local_tables.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/population_section.hpp"
#include "alternans/input/regions.hpp"
#include "alternans/input/wording.hpp"
#include "alternans/parallel/philox.hpp"

namespace alternans::input {
namespace {

/// What a layer is read for.
struct Target {
  const ParameterSpec& parameter;
  const Grid& grid;
  bool is_in_centimetres;
  bool is_changed;  // by the protocol
  std::size_t layer;
};

Extent read_stretch(Section& section, double length) {
  const double from = section.number("from", Range::non_negative(), 0);
  const double to = section.number("to", Range::non_negative(), tidy(length));
  if (to < from) {
    section["from"].refuse(fmt::format("{} lies beyond `to`, {}. Give from ≤ to.", from, to));
  }
  return {from, to};
}

Shape read_gradient(Section& section, const Grid& grid) {
  const double start = section.number("start", Range::finite());
  const double end = section.number("end", Range::finite());
  const std::vector<std::string> axes(axis_names.begin(), axis_names.end());
  const int axis = grid.is_cable() ? 0 : section.word("axis", axes, "x").front() - 'x';
  if (section.has("axis")) require_axes(section["axis"], grid, std::max(axis + 1, 2));
  const Extent stretch = read_stretch(section, grid.lengths()[axis]);
  return [=](std::int64_t, const Place& position) {
    const double place = position[axis];
    if (place <= stretch.from) return start;
    if (place >= stretch.to) return end;
    return std::lerp(start, end, (place - stretch.from) / (stretch.to - stretch.from));
  };
}

Shape read_value_in_region(Section& section, const Grid& grid) {
  const double value = section.number("value", Range::finite());
  Region region = read_region(section, grid);
  if (section.has("x") && (section.has("from") || section.has("to"))) {
    section["x"].refuse("takes the place of `from` and `to`. Give only one of the two forms.");
  }
  if (!section.has("x") && !section.has("centre")) region.x = read_stretch(section, grid.length());
  const double slack = 1e-6 * grid.dx;  // i dx may miss an edge by a rounding error
  return [=](std::int64_t, const Place& place) {
    return region.distance_to(place) <= slack ? std::optional(value) : std::nullopt;
  };
}

/// The noise at a point depends only on the seed, the point, the parameter and the layer.
Shape read_noise(Section& section, const Target& target, Mode mode) {
  const double sd = section.number("sd", Range::non_negative());
  const bool is_normal = section.word("distribution", {"normal", "uniform"}, "normal") == "normal";
  const std::uint64_t seed = section.seed();
  const std::uint64_t stream = stream_of(target.parameter.name, target.layer);
  const double mean = mode == Mode::multiply ? 1 : 0;
  return [=](std::int64_t point, const Place&) {
    const auto bits = philox({static_cast<std::uint64_t>(point), stream}, seed);
    const double deviate =  // of variance 1
        is_normal ? normal_deviate(bits) : std::numbers::sqrt3 * (2 * uniform_deviate(bits[0]) - 1);
    return mean + sd * deviate;
  };
}

Shape read_table(Section& section, const Target& target, Tables& tables) {
  const Value file = section.required("file", "tissue.csv");
  const bool is_named = section.has("column");
  const ColumnChoice choice{is_named ? section["column"].text() : target.parameter.name, !is_named,
                            target.is_in_centimetres, false, target.grid.axes};
  const auto column = tables.column(file, choice);
  section.keep("file", Tree::name(file.text()));
  section.keep("column", Tree::name(choice.name));
  return interpolate_table(column, target.grid, file);
}

Layer read_layer(const Value& value, const Target& target, Tables& tables,
                 std::vector<Entry>& resolved) {
  static const std::map<std::string, std::vector<std::string>> keys = {
      {"gradient", {"shape", "mode", "start", "end", "from", "to", "axis"}},
      {"region", with_region_keys({"shape", "mode", "value", "from", "to"})},
      {"noise", {"shape", "mode", "sd", "distribution", "seed"}},
      {"table", {"shape", "mode", "file", "column"}}};
  const std::vector<std::string> shapes = {"gradient", "region", "noise", "table"};
  const bool has_shape = value.tree.find("shape") != nullptr;
  if (!has_shape && value.tree.find("file") == nullptr) {
    value.refuse(
        fmt::format("{} has no shape. Give {}, as in {{shape: gradient, start: 1.1, "
                    "end: 1.3}}.",
                    value.shown(), alternatives(shapes)));
  }
  const std::string shape = has_shape ? value["shape"].word(shapes) : "table";
  Section section(value, keys.at(shape));
  section.word("shape", shapes, shape);
  const std::string word = shape == "noise"
                               ? section.word("mode", {"add", "multiply"}, "add")
                               : section.word("mode", {"replace", "add", "multiply"}, "replace");
  const Mode mode = word == "replace" ? Mode::replace : word == "add" ? Mode::add : Mode::multiply;
  if (mode == Mode::replace && shape != "region" && target.is_changed) {
    section["mode"].refuse(
        fmt::format("'replace' would hide the protocol's changes of {} on the "
                    "whole {}. Use mode: add or mode: multiply.",
                    target.parameter.name, target.grid.section()));
  }
  Layer layer{shape == "gradient" ? read_gradient(section, target.grid)
              : shape == "region" ? read_value_in_region(section, target.grid)
              : shape == "noise"  ? read_noise(section, target, mode)
                                  : read_table(section, target, tables),
              mode};
  resolved.push_back({"", section.resolved()});
  return layer;
}

Variation stack(std::vector<Layer> layers) {
  return [layers = std::move(layers)](double value, std::int64_t point, const Place& place) {
    for (const Layer& layer : layers) {
      const auto number = layer.shape(point, place);
      if (!number) continue;
      value = layer.mode == Mode::replace ? *number
              : layer.mode == Mode::add   ? value + *number
                                          : value * *number;
    }
    return value;
  };
}

}  // namespace

Tree read_heterogeneity(const Value& value, Tables& tables, Experiment& experiment,
                        Layers& all_layers) {
  for (const ParameterSpec& spec : experiment.model->parameters) {
    if (!spec.local && value.tree.find(spec.name) != nullptr) {
      value[spec.name].refuse(
          fmt::format("cannot vary {} the {}. Give it one value in `parameters`.",
                      experiment.settings.grid.is_cable() ? "along" : "over",
                      experiment.settings.grid.section()));
    }
  }
  Section section(value, local_parameters(*experiment.model));
  const std::vector<std::string> changed = changed_parameters(experiment);
  for (const ParameterSpec& spec : experiment.model->parameters) {
    if (!section.has(spec.name)) continue;
    const bool is_changed = std::binary_search(changed.begin(), changed.end(), spec.name);
    const Value given = section[spec.name];
    std::vector<Layer>& layers = all_layers[spec.name];
    std::vector<Entry> resolved;
    for (const Value& item : given.items()) {
      const Target target{spec, experiment.settings.grid, experiment.model->length_units == "cm",
                          is_changed, layers.size()};
      layers.push_back(read_layer(item, target, tables, resolved));
    }
    if (layers.empty()) given.refuse("is an empty list. Give a shape, or remove the key.");
    section.keep(spec.name, given.tree.is_list() ? Tree::list(resolved) : resolved.front().value);
    experiment.settings.heterogeneity[spec.name] = stack(layers);
  }
  return section.resolved();
}

std::vector<bool> find_showing(const std::vector<Layer>& layers, const Grid& grid) {
  std::vector<bool> shows(layers.size());
  for (std::int64_t point = 0; point < grid.points && std::ranges::count(shows, false) > 0;
       ++point) {
    for (std::size_t index = layers.size(); index-- > 0;) {
      if (!layers[index].shape(point, grid.position(point))) continue;
      shows[index] = true;
      if (layers[index].mode == Mode::replace) break;
    }
  }
  return shows;
}

void check_local_values(const Value& heterogeneity, const Experiment& experiment) {
  const ModelSettings& settings = experiment.settings;
  for (const ParameterSpec& spec : experiment.model->parameters) {
    const auto variation = settings.heterogeneity.find(spec.name);
    if (variation == settings.heterogeneity.end()) continue;
    // A local value is linear in the nominal one, so the two extremes of that are enough.
    std::vector<double> nominal = {settings.parameters.at(spec.name)};
    for (const Stage& stage : experiment.protocol) {
      for (const Parameters* changes : {&stage.set, &stage.ramp}) {
        if (changes->contains(spec.name)) nominal.push_back(changes->at(spec.name));
      }
    }
    const auto [least, most] = std::minmax_element(nominal.begin(), nominal.end());
    for (const double extreme : {*least, *most}) {
      for (std::int64_t point = 0; point < settings.grid.points; ++point) {
        const double local = variation->second(extreme, point, settings.grid.position(point));
        if (spec.range.contains(local)) continue;
        (settings.population ? heterogeneity : heterogeneity[spec.name])
            .refuse(fmt::format("makes {} {:.6g} at {}, which is out of range. It must be {} "
                                "everywhere: weaken the variation.",
                                spec.name, local, settings.grid.place_of(point),
                                describe(spec.range)));
      }
    }
  }
}

}  // namespace alternans::input
