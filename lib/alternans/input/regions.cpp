#include "alternans/input/regions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/grid_section.hpp"
#include "alternans/input/number_text.hpp"

namespace alternans::input {
namespace {

Extent read_extent(Section& section, int axis, const Grid& grid) {
  if (!section.has(axis_names[axis])) return {};
  const Value value = section[axis_names[axis]];
  require_axes(value, grid, std::max(axis + 1, 2));
  const std::vector<Value> ends = value.items();
  if (ends.size() != 2) {
    value.refuse(fmt::format("{} is no stretch of the {}. Give both ends, as in [0, 0.2].",
                             value.shown(), grid.section()));
  }
  std::array<Extent, 3> band;
  Extent& extent = band[axis];
  extent = {ends[0].number(Range::non_negative()), ends[1].number(Range::non_negative())};
  if (extent.to < extent.from) value.refuse(value.shown() + " falls. Give the lower end first.");
  if (Region{band[0], band[1], band[2]}.bounds_on(grid).size() == 0) {
    value.refuse(fmt::format("{} holds no point. They lie {} apart, from 0 to {}.", value.shown(),
                             grid.dx, tidy(grid.lengths()[axis])));
  }
  section.keep(axis_names[axis], Tree::numbers({extent.from, extent.to}));
  return extent;
}

Region read_round_region(Section& section, const Grid& grid) {
  const Value given = section.required("centre", "[0, 0]");
  require_axes(given, grid, 2);
  for (const char* key : {"x", "y", "z", "from", "to"}) {
    if (!section.has(key)) continue;
    section[key].refuse("does not go with `centre`. Give either a box, or a centre and a radius.");
  }
  std::vector<double> centre;
  for (const Value& item : given.items()) centre.push_back(item.number(Range::between(-1e6, 1e6)));
  if (centre.size() < 2 || std::ssize(centre) > grid.axes) {
    given.refuse(fmt::format("{} is no centre on a {}. Give [x, y] for a disc{}.", given.shown(),
                             grid.section(), grid.is_slab() ? ", or [x, y, z] for a ball" : ""));
  }
  section.keep("centre", Tree::numbers(centre));
  const Region region{{centre[0], centre[0]},
                      {centre[1], centre[1]},
                      centre.size() > 2 ? Extent{centre[2], centre[2]} : Extent{},
                      section.number("radius", Range::positive())};
  if (region.first_point_on(grid) == grid.points) {
    section["radius"].refuse(fmt::format(
        "{} around {} holds no point. They lie {} apart, from the origin to {}. Raise it, or move "
        "the centre.",
        section["radius"].shown(), given.shown(), grid.dx, grid.place_of(grid.points - 1)));
  }
  return region;
}

}  // namespace

std::vector<std::string> with_region_keys(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"x", "y", "z", "centre", "radius"});
  return keys;
}

Region read_region(Section& section, const Grid& grid) {
  if (section.has("centre") || section.has("radius")) return read_round_region(section, grid);
  return {read_extent(section, 0, grid), read_extent(section, 1, grid),
          read_extent(section, 2, grid)};
}

Region read_stimulus_region(Section& stimulus, const Grid& grid) {
  const Value value = stimulus["region"];
  require_axes(value, grid, 2);
  if (stimulus.has("length")) {
    value.refuse(value.shown() + " takes the place of `length`. Remove one of the two.");
  }
  Section section(value, with_region_keys({}));
  if (value.entries().empty()) {
    value.refuse(
        "is empty. Give a box, as in {x: [0, 0.2], y: [0, 0.2]}, or a centre and a radius.");
  }
  const Region region = read_region(section, grid);
  stimulus.keep("region", section.resolved());
  return region;
}

Tree read_stage_stimulus(const Value& value, const Experiment& experiment, Pulse& in_force) {
  const Grid& grid = experiment.settings.grid;
  if (!experiment.model->pacing) {
    value.refuse(fmt::format("does not apply to the model '{}', which has no stimuli. Remove it.",
                             experiment.model->name));
  }
  Section section(value, {"amplitude", "duration", "length", "region"});
  if (value.entries().empty()) {
    value.refuse("changes nothing. Give its region, length, amplitude or duration.");
  }
  const auto read = [&](const std::string& name, const std::string& key) {
    const std::vector<OptionSpec>& specs = experiment.model->options;
    return section.number(name, std::ranges::find(specs, key, &OptionSpec::key)->range);
  };
  const PacingDescription& keys = pacing_of(experiment);
  if (section.has("amplitude")) in_force.amplitude = read("amplitude", keys.amplitude);
  if (section.has("duration")) in_force.duration = read("duration", keys.duration);
  if (section.has("region")) in_force.region = read_stimulus_region(section, grid);
  if (section.has("length")) in_force.region = Region::strip(read("length", keys.length));
  return section.resolved();
}

}  // namespace alternans::input
