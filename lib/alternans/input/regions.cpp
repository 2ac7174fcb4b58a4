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
  require_axes(value, grid, axis + 1);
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

/// That under the key `region`.
Region read_own_region(Section& owner, const Grid& grid) {
  const Value value = owner["region"];
  Section section(value, with_region_keys({}));
  if (value.entries().empty()) {
    value.refuse(
        "is empty. Give a box, as in {x: [0, 0.2], y: [0, 0.2]}, or a centre and a radius.");
  }
  const Region region = read_region(section, grid);
  owner.keep("region", section.resolved());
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

std::vector<Site> read_stimulus_sites(Section& stimulus, const Grid& grid) {
  if (!stimulus.has("region") && !stimulus.has("sites")) return {};
  const std::string key = stimulus.has("sites") ? "sites" : "region";
  const Value value = stimulus[key];
  if (key == "region") require_axes(value, grid, 2);
  for (const std::string other : {"length", "region"}) {
    if (other == key || !stimulus.has(other)) continue;
    value.refuse(
        fmt::format("{} takes the place of `{}`. Remove one of the two.", value.shown(), other));
  }
  if (key == "region") return {{read_own_region(stimulus, grid)}};

  constexpr std::size_t most_sites = 1000;
  if (grid.is_ring || !grid.is_coupled())
    value.refuse("needs a cable with two ends, a sheet or a slab. Remove it.");
  if (!value.tree.is_list() || value.tree.entries().empty() ||
      value.tree.entries().size() > most_sites) {
    value.refuse(
        fmt::format("must list from 1 to {} sites, as in [{{region: {{x: [0, 0.1]}}, delay: 0}}].",
                    most_sites));
  }
  std::vector<Site> sites;
  std::vector<Entry> resolved;
  for (const Value& item : value.items()) {
    Section site(item, {"region", "delay"});
    site.required("region", "{x: [0, 0.1]}");
    sites.push_back({read_own_region(site, grid), site.number("delay", Range::non_negative(), 0)});
    resolved.push_back({"", site.resolved()});
  }
  std::ranges::stable_sort(sites, {}, &Site::delay);
  if (sites.front().delay > 0)
    value.refuse("has a delay at every site. Count the delays from the earliest.");
  stimulus.keep("sites", Tree::list(std::move(resolved)));
  return sites;
}

Tree read_stage_stimulus(const Value& value, const Experiment& experiment, Pulse& in_force) {
  const Grid& grid = experiment.settings.grid;
  if (!experiment.model->pacing) {
    value.refuse(fmt::format("does not apply to the model '{}', which has no stimuli. Remove it.",
                             experiment.model->name));
  }
  Section section(value, {"amplitude", "duration", "length", "region", "sites"});
  if (value.entries().empty()) {
    value.refuse("changes nothing. Give its region, sites, length, amplitude or duration.");
  }
  const auto read = [&](const std::string& name, const std::string& key) {
    const std::vector<OptionSpec>& specs = experiment.model->options;
    return section.number(name, std::ranges::find(specs, key, &OptionSpec::key)->range);
  };
  const PacingDescription& keys = pacing_of(experiment);
  if (section.has("amplitude")) in_force.amplitude = read("amplitude", keys.amplitude);
  if (section.has("duration")) in_force.duration = read("duration", keys.duration);
  if (const auto sites = read_stimulus_sites(section, grid); !sites.empty())
    in_force.move_to(sites);
  if (section.has("length")) in_force.move_to({{Region::strip(read("length", keys.length))}});
  return section.resolved();
}

}  // namespace alternans::input
