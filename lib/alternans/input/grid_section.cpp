#include "alternans/input/grid_section.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/input/limits.hpp"

namespace alternans::input {
namespace {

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

Grid read_sheet(Section& root, const ModelDescription& model) {
  constexpr double default_side = 3;
  const Value given = root["sheet"];
  if (!model.allows_sheet) {
    given.refuse(fmt::format("does not apply to the model '{}'. Give `cable`.", model.name));
  }
  if (root.has("cable")) {
    given.refuse("takes the place of `cable`. Remove one of the two, as with --set cable=null.");
  }
  Section sheet(given, {"width", "height", "dx"});
  const double width = sheet.number("width", Range::positive(), default_side);
  sheet.explain("along x", model.length_units);
  const double height = sheet.number("height", Range::positive(), default_side);
  sheet.explain("along y", model.length_units);
  const double dx = sheet.number("dx", Range::positive(), model.default_dx);
  sheet.explain("between points", model.length_units);
  for (const auto& [key, side] : {std::pair{"width", width}, {"height", height}}) {
    if (side >= dx) continue;
    sheet[sheet.has(key) ? key : "dx"].refuse(fmt::format(
        "dx, {}, is more than the {}, {}. Use a smaller dx or a larger sheet.", dx, key, side));
  }
  const double rows = std::round(height / dx) + 1;
  const double points = (std::round(width / dx) + 1) * rows;
  if (points > static_cast<double>(limits::points)) {
    given.refuse(fmt::format(
        "{} by {} at dx = {} makes {:.3g} points, past the limit of {}. Use a larger dx "
        "or a smaller sheet.",
        width, height, dx, points, limits::points));
  }
  root.keep("sheet", sheet.resolved());
  return {static_cast<std::int64_t>(points), dx, false, 2, static_cast<std::int64_t>(rows)};
}

}  // namespace

Grid read_grid(Section& root, const ModelDescription& model) {
  return root.has("sheet") ? read_sheet(root, model) : read_cable(root, model);
}

}  // namespace alternans::input
