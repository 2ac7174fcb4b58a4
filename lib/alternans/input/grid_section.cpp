#include "alternans/input/grid_section.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <span>

#include "alternans/input/limits.hpp"

namespace alternans::input {
namespace {

constexpr std::array section_names = {"cable", "sheet", "slab"};

/// Whether they are those of a ring.
bool read_ends(Section& cable, const ModelDescription& model, double spacings) {
  constexpr double shortest_ring = 4;  // [spacings]
  if (!model.allows_ring && !cable.has("ends")) return false;
  const bool is_ring = cable.word("ends", {"mirror", "ring"}, "mirror") == "ring";
  cable.explain("sealed, or joined for a wave to go round", "1");
  if (is_ring && !model.allows_ring) {
    cable["ends"].refuse(
        fmt::format("'ring' does not apply to the model '{}', which is paced at x = 0. Remove it.",
                    model.name));
  }
  if (is_ring && spacings < shortest_ring) {
    cable["ends"].refuse(
        fmt::format("a ring needs a cable.length of at least {} times cable.dx.", shortest_ring));
  }
  return is_ring;
}

Grid read_cable(Section& root, const ModelDescription& model) {
  Section cable(root["cable"], {"length", "dx", "ends"});
  const double length =
      cable.number("length", model.allows_single_point ? Range::non_negative() : Range::positive(),
                   model.default_length);
  cable.explain("from the pacing site", model.length_units);
  const double dx = cable.number("dx", Range::positive(), model.default_dx);
  cable.explain("between points", model.length_units);
  if (length > 0 && dx > length) {
    cable[cable.has("dx") ? "dx" : "length"].refuse(fmt::format(
        "dx, {}, is more than the length, {}. Use a smaller dx or a longer cable.", dx, length));
  }
  const bool is_ring = read_ends(cable, model, length / dx);
  const double points = std::round(length / dx) + (is_ring ? 0 : 1);
  if (points > static_cast<double>(limits::points)) {
    cable[cable.has("dx") && dx < model.default_dx ? "dx" : "length"].refuse(
        fmt::format("a length of {} at dx = {} makes {:.3g} points, past the limit of {}. Use a "
                    "larger dx or a shorter cable.",
                    length, dx, points, limits::points));
  }
  root.keep("cable", cable.resolved());
  return {static_cast<std::int64_t>(points), dx, is_ring};
}

/// Reads a sheet or a slab.
Grid read_box(Section& root, const ModelDescription& model, int axes) {
  struct Side {
    const char* key;
    double fallback;
    const char* meaning;
  };
  constexpr std::array<Side, 3> sides = {
      {{"width", 3, "along x"}, {"height", 3, "along y"}, {"depth", 0.3, "along z"}}};
  const std::string name = section_names[axes - 1];
  const Value given = root[name];
  if (axes > model.most_axes) {
    given.refuse(fmt::format("does not apply to the model '{}'. Give `cable`.", model.name));
  }
  for (const char* other : std::span(section_names).first(axes - 1)) {
    if (!root.has(other)) continue;
    given.refuse(fmt::format(
        "takes the place of `{0}`. Remove one of the two, as with --set {0}=null.", other));
  }
  if (given.tree.find("depth") != nullptr) require_axes(given["depth"], {.axes = axes}, 3);
  std::vector<std::string> keys = {"dx"};
  for (int axis = 0; axis < axes; ++axis) keys.emplace(keys.end() - 1, sides[axis].key);
  Section box(given, keys);
  std::vector<double> lengths;
  for (int axis = 0; axis < axes; ++axis) {
    lengths.push_back(box.number(keys[axis], Range::non_negative(), sides[axis].fallback));
    box.explain(sides[axis].meaning, model.length_units);
  }
  const double dx = box.number("dx", Range::positive(), model.default_dx);
  box.explain("between points", model.length_units);
  double points = 1;
  for (int axis = 0; axis < axes; ++axis) {
    points *= std::round(lengths[axis] / dx) + 1;
    if (lengths[axis] == 0 || lengths[axis] >= dx) continue;
    box[box.has(keys[axis]) ? keys[axis] : "dx"].refuse(fmt::format(
        "dx, {0}, is more than the {1}, {2}. Use a smaller dx or a larger {3}, or a {1} of 0 for "
        "one point.",
        dx, keys[axis], lengths[axis], name));
  }
  if (points > static_cast<double>(limits::points)) {
    given.refuse(fmt::format(
        "{} at dx = {} makes {:.3g} points, past the limit of {}. Use a larger dx or a smaller {}.",
        fmt::join(lengths, " by "), dx, points, limits::points, name));
  }
  root.keep(name, box.resolved());
  Index shape = {1, 1, 1};
  for (int axis = 0; axis < axes; ++axis) shape[axis] += std::llround(lengths[axis] / dx);
  return Grid::of(shape, dx, axes);
}

}  // namespace

void require_axes(const Value& value, const Grid& grid, int axes) {
  if (grid.axes >= axes) return;
  value.refuse(fmt::format("{0} needs a {1}{2}. Remove it, or give `{1}` in place of `{3}`.",
                           value.shown(), section_names[axes - 1], axes == 2 ? " or a slab" : "",
                           grid.section()));
}

Grid read_grid(Section& root, const ModelDescription& model) {
  if (root.has("slab")) return read_box(root, model, 3);
  return root.has("sheet") ? read_box(root, model, 2) : read_cable(root, model);
}

}  // namespace alternans::input
