#include "alternans/input/output_section.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/grid_section.hpp"
#include "alternans/input/limits.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/wording.hpp"

namespace alternans::input {
namespace {

void require_time(const Value& value, const ModelDescription& model) {
  if (model.is_timed()) return;
  value.refuse(fmt::format(
      "the model '{}' has no course in time within a beat. Remove it, and use output.every.",
      model.name));
}

template <class Item>
void sort_without_repeats(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

Tree read_points(const Value& value, const Grid& grid, std::vector<Place>& points) {
  for (const Value& item : value.items()) {
    const std::vector<Value> parts = grid.is_cable() ? std::vector{item} : item.items();
    if (std::ssize(parts) != grid.axes) {
      item.refuse(fmt::format("{} is no point of a {}. Give {}.", item.shown(), grid.section(),
                              grid.is_slab() ? "[x, y, z], as in points: [[0.5, 1, 0]]"
                                             : "[x, y], as in points: [[0.5, 1]]"));
    }
    Place& place = points.emplace_back();
    for (int axis = 0; axis < grid.axes; ++axis) {
      // The side as it was given may be half a cell longer than the grid's.
      const double side = grid.lengths()[axis];
      place[axis] = parts[axis].number(Range::finite());
      if (place[axis] < 0 || place[axis] > tidy(side + grid.dx / 2)) {
        parts[axis].number(Range::between(0, tidy(side)));  // refuses it
      }
    }
  }
  if (grid.is_cable()) sort_without_repeats(points);
  std::vector<Entry> items;
  items.reserve(points.size());
  for (const Place& place : points) {
    items.push_back({"", grid.is_cable()
                             ? Tree::number(place[0])
                             : Tree::numbers({place.begin(), place.begin() + grid.axes})});
  }
  return Tree::list(std::move(items));
}

Tree read_members(const Value& value, const Population& population, std::vector<Place>& points) {
  std::vector<double> numbers;
  for (const Value& item : value.items()) {
    const auto found = std::ranges::find(population.members,
                                         numbers.emplace_back(item.number(Range::non_negative())));
    if (found == population.members.end())
      item.refuse(item.shown() + " is no member of the population. Give the numbers of members.");
    points.push_back({static_cast<double>(found - population.members.begin())});
  }
  sort_without_repeats(numbers);
  return Tree::numbers(numbers);
}

Tree read_cell_variables(const Value& value, const ModelDescription& model,
                         std::vector<std::size_t>& places) {
  std::vector<std::string> names;
  for (const auto* specs : {&model.trace_variables, &model.cell_variables}) {
    for (const FieldSpec& spec : *specs) names.push_back(spec.name);
  }
  std::vector<Entry> resolved;
  for (const Value& item : value.items()) {
    const std::string given(trim(item.text()));
    const std::string name = spelling_of(given, names);
    if (name.empty()) {
      const auto in_component = std::ranges::find_if(names, [&](const auto& each) {
        return lower_case(each).ends_with("." + lower_case(given));
      });
      const std::optional<std::string> meant =
          in_component != names.end() ? *in_component : nearest(given, names);
      item.refuse(
          fmt::format("{} is no state or current of the cell. {}`alternans check` lists them.",
                      item.shown(), meant ? fmt::format("Did you mean '{}'? ", *meant) : ""));
    }
    resolved.push_back({"", Tree::name(name)});
    const auto place = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    if (place >= model.trace_variables.size())
      places.push_back(place - model.trace_variables.size());
  }
  sort_without_repeats(places);
  return Tree::list(std::move(resolved));
}

Tree read_traces(const Value& value, Experiment& experiment) {
  Section section(value, {"points", "beats", "interval", "variables"});
  require_time(value, *experiment.model);
  TraceSettings& traces = experiment.traces;
  if (section.has("points")) {
    const ModelSettings& settings = experiment.settings;
    section.keep("points",
                 settings.population
                     ? read_members(section["points"], *settings.population, traces.points)
                     : read_points(section["points"], settings.grid, traces.points));
  }
  if (section.has("beats")) {
    for (const Value& item : section["beats"].items()) {
      traces.beats.push_back(item.whole(1, limits::beats));
    }
    sort_without_repeats(traces.beats);
    section.keep("beats", Tree::numbers({traces.beats.begin(), traces.beats.end()}));
  }
  if (traces.points.empty() && traces.beats.empty()) {
    value.refuse(value.shown() + " traces nothing. Give points: [0] or beats: [100].");
  }
  if (section.has("variables"))
    section.keep("variables", read_cell_variables(section["variables"], *experiment.model,
                                                  traces.cell_variables));
  traces.interval = section.number("interval", Range::positive(), traces.interval);
  return section.resolved();
}

Electrode read_electrode(const Value& value, const Grid& grid) {
  const std::vector<Value> parts = value.items();
  if (parts.size() < (grid.is_cable() ? 1U : 2U) || parts.size() > 3) {
    value.refuse(fmt::format("{} is no position. Give {}[x, y] or [x, y, z].", value.shown(),
                             grid.is_cable() ? "x, " : ""));
  }
  Place place = {};
  for (std::size_t axis = 0; axis < parts.size(); ++axis)
    place[axis] = parts[axis].number(Range::between(-1e6, 1e6));
  const Electrode electrode{place[0], place[1], place[2]};
  if (electrode.clearance(grid) < (1 - 1e-9) * grid.dx) {
    value.refuse(fmt::format(
        "{} touches the tissue, where the potential is infinite. Move it {}.", value.shown(),
        grid.is_cable()
            ? fmt::format("past cable.length, or to the side, as in at: [[{}, 1]]", electrode.x)
            : fmt::format("away, as in at: [[{}, {}, -1]]", electrode.x, electrode.y)));
  }
  return electrode;
}

Tree place_of(const Electrode& electrode, const Grid& grid) {
  if (electrode.z != 0 || !grid.is_cable())
    return Tree::numbers({electrode.x, electrode.y, electrode.z});
  if (electrode.y == 0) return Tree::number(electrode.x);
  return Tree::numbers({electrode.x, electrode.y});
}

Tree read_leads(const Value& value, Experiment& experiment) {
  std::vector<Entry> resolved;
  for (const Value& item : value.items()) {
    const std::vector<Value> ends = item.items();
    if (ends.size() != 2)
      item.refuse(item.shown() +
                  " is no lead. Give pairs of electrodes' numbers, from 0, as in [[1, 0]].");
    const std::int64_t last = std::ssize(experiment.electrodes) - 1;
    const Lead lead = {ends[0].whole(0, last), ends[1].whole(0, last)};
    if (lead.positive == lead.negative)
      item.refuse(item.shown() + " is always 0. Give two different electrodes.");
    experiment.leads.push_back(lead);
    resolved.push_back({"", Tree::numbers({static_cast<double>(lead.positive),
                                           static_cast<double>(lead.negative)})});
  }
  return Tree::list(std::move(resolved));
}

Tree read_ecg(const Value& value, Experiment& experiment) {
  constexpr std::size_t most_channels = 1000;
  Section section(value, {"at", "leads"});
  require_time(value, *experiment.model);
  const Grid& grid = experiment.settings.grid;
  if (grid.is_population) value.refuse("needs tissue. Remove it from a population.");
  if (grid.points == 1) {
    value.refuse(grid.is_cable() ? "needs a cable, and cable.length is 0. Remove one of the two."
                                 : "needs more than one cell. Remove it.");
  }
  const char* const example = grid.is_cable() ? "[17]" : "[[1, 1, -2]]";
  const Value at = section.required("at", example);
  std::vector<Entry> places;
  for (const Value& item : at.items()) {
    const Electrode& electrode = experiment.electrodes.emplace_back(read_electrode(item, grid));
    places.push_back({"", place_of(electrode, grid)});
  }
  if (places.empty() || places.size() > most_channels) {
    at.refuse(fmt::format("must list from 1 to {} electrodes, as in {}.", most_channels, example));
  }
  section.keep("at", Tree::list(std::move(places)));
  if (section.has("leads")) section.keep("leads", read_leads(section["leads"], experiment));
  if (experiment.leads.size() > most_channels)
    section["leads"].refuse(fmt::format("must list at most {} leads.", most_channels));
  return section.resolved();
}

void read_activations(Section& output, Experiment& experiment) {
  ModelSettings& settings = experiment.settings;
  if (output.has("activations")) require_axes(output["activations"], settings.grid, 2);
  if (settings.grid.is_cable()) return;
  const auto& find_needs = experiment.model->outputs.excitation_needs;
  if (const std::string needs = find_needs ? find_needs(settings) : "another model";
      needs.empty()) {
    experiment.activations = output.word("activations", {"all", "extra", "none"}, "all");
    output.explain("the action potentials that are kept one by one", "1");
    settings.options["output.activations"] = experiment.activations;
  } else if (output.has("activations")) {
    output["activations"].refuse(fmt::format("needs {}. Add that, or remove this.", needs));
  }
}

}  // namespace

void read_output(Section& root, Experiment& experiment) {
  Section output(root["output"], {"every", "traces", "ecg", "activations"}, [] {
    return std::vector<std::string>{"traces.points", "traces.beats", "traces.interval", "ecg.at"};
  });
  experiment.output_every = output.whole("every", 1, limits::beats, experiment.output_every);
  if (output.has("traces")) output.keep("traces", read_traces(output["traces"], experiment));
  if (output.has("ecg")) output.keep("ecg", read_ecg(output["ecg"], experiment));
  read_activations(output, experiment);
  root.keep("output", output.resolved());
}

}  // namespace alternans::input
