#include "alternans/input/regions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/number_text.hpp"

namespace alternans::input {
namespace {

Extent read_extent(Section& section, const std::string& axis, const Grid& grid) {
  if (!section.has(axis)) return {};
  const Value value = section[axis];
  const std::vector<Value> ends = value.items();
  if (ends.size() != 2) {
    value.refuse(value.shown() + " is no stretch of the sheet. Give both ends, as in [0, 0.2].");
  }
  const Extent extent{ends[0].number(Range::non_negative()), ends[1].number(Range::non_negative())};
  if (extent.to < extent.from) value.refuse(value.shown() + " falls. Give the lower end first.");
  const Region band = axis == "x" ? Region{extent, {}} : Region{{}, extent};
  if (band.bounds_on(grid).size() == 0) {
    value.refuse(fmt::format("{} holds no point. They lie {} apart, from 0 to {}.", value.shown(),
                             grid.dx, tidy(axis == "x" ? grid.length() : grid.height())));
  }
  section.keep(axis, Tree::list({{"", Tree::number(extent.from)}, {"", Tree::number(extent.to)}}));
  return extent;
}

}  // namespace

void require_sheet(const Value& value, const Grid& grid) {
  if (!grid.is_cable()) return;
  value.refuse(value.shown() + " needs a sheet. Remove it, or give `sheet` in place of `cable`.");
}

Region read_rectangle(Section& section, const Grid& grid) {
  return {read_extent(section, "x", grid), read_extent(section, "y", grid)};
}

Region read_stimulus_region(Section& stimulus, const Grid& grid) {
  const Value value = stimulus["region"];
  require_sheet(value, grid);
  if (stimulus.has("length")) {
    value.refuse(value.shown() + " takes the place of `length`. Remove one of the two.");
  }
  Section section(value, {"x", "y"});
  if (!section.has("x") && !section.has("y")) {
    value.refuse("is empty. Give x, y or both, as in {x: [0, 0.2], y: [0, 0.2]}.");
  }
  const Region region = read_rectangle(section, grid);
  stimulus.keep("region", section.resolved());
  return region;
}

Tree read_stage_stimulus(const Value& value, const Experiment& experiment, Pulse& in_force) {
  const Grid& grid = experiment.settings.grid;
  if (!experiment.settings.options.contains("stimulus.amplitude")) {
    value.refuse(fmt::format("does not apply to the model '{}', which has no stimuli. Remove it.",
                             experiment.model->name));
  }
  Section section(value, {"amplitude", "duration", "length", "region"});
  if (value.entries().empty()) {
    value.refuse("changes nothing. Give its region, length, amplitude or duration.");
  }
  const auto read = [&](const std::string& name) {
    const std::vector<OptionSpec>& specs = experiment.model->options;
    return section.number(name,
                          std::ranges::find(specs, "stimulus." + name, &OptionSpec::key)->range);
  };
  if (section.has("amplitude")) in_force.amplitude = read("amplitude");
  if (section.has("duration")) in_force.duration = read("duration");
  if (section.has("region")) in_force.region = read_stimulus_region(section, grid);
  if (section.has("length")) in_force.region = Region::strip(read("length"));
  return section.resolved();
}

}  // namespace alternans::input
