#include "alternans/input/output_section.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/limits.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/regions.hpp"

namespace alternans::input {
namespace {

void require_time(const Value& value, const ModelDescription& model) {
  if (model.is_timed()) return;
  value.refuse(fmt::format(
      "the model '{}' has no course in time within a beat. Remove it, and use output.every.",
      model.name));
}

/// Those along an axis of this `length`.
Range places_up_to(double length, const Grid& grid) {
  return Range::between(0, tidy(length + grid.dx / 2));
}

Tree read_sheet_points(const Value& value, const Grid& grid, TraceSettings& traces) {
  std::vector<Entry> items;
  for (const Value& item : value.items()) {
    const std::vector<Value> parts = item.items();
    if (parts.size() != 2) {
      item.refuse(item.shown() + " is no point of a sheet. Give [x, y], as in points: [[0.5, 1]].");
    }
    traces.points.push_back(parts[0].number(places_up_to(grid.length(), grid)));
    traces.points_y.push_back(parts[1].number(places_up_to(grid.height(), grid)));
    items.push_back({"", Tree::list({{"", Tree::number(traces.points.back())},
                                     {"", Tree::number(traces.points_y.back())}})});
  }
  return Tree::list(std::move(items));
}

Tree read_traces(const Value& value, Experiment& experiment) {
  Section section(value, {"points", "beats", "interval"});
  require_time(value, *experiment.model);
  TraceSettings& traces = experiment.traces;
  const auto read_list = [&](const std::string& name, auto& numbers, const auto& read) {
    if (!section.has(name)) return;
    for (const Value& item : section[name].items()) numbers.push_back(read(item));
    std::sort(numbers.begin(), numbers.end());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    std::vector<Entry> items;
    items.reserve(numbers.size());
    for (const auto number : numbers) {
      items.push_back({"", Tree::number(static_cast<double>(number))});
    }
    section.keep(name, Tree::list(std::move(items)));
  };
  const Grid& grid = experiment.settings.grid;
  if (!grid.is_cable() && section.has("points")) {
    section.keep("points", read_sheet_points(section["points"], grid, traces));
  } else {
    read_list("points", traces.points,
              [&](const Value& item) { return item.number(places_up_to(grid.length(), grid)); });
  }
  read_list("beats", traces.beats, [](const Value& item) { return item.whole(1, limits::beats); });
  if (traces.points.empty() && traces.beats.empty()) {
    value.refuse(value.shown() + " traces nothing. Give points: [0.5] or beats: [100].");
  }
  traces.interval = section.number("interval", Range::positive(), traces.interval);
  return section.resolved();
}

Electrode read_electrode(const Value& value, const Grid& grid) {
  const std::vector<Value> parts = value.items();
  if (parts.empty() || parts.size() > 2) {
    value.refuse(value.shown() + " is no position. Give x, or [x, y].");
  }
  const Range range = Range::between(-1e6, 1e6);
  const Electrode electrode{parts[0].number(range), parts.size() > 1 ? parts[1].number(range) : 0};
  if (electrode.clearance(grid) < (1 - 1e-9) * grid.dx) {
    value.refuse(fmt::format(
        "{} touches the tissue, where the potential is infinite. Move it past cable.length, or to "
        "the side, as in at: [[{}, 1]].",
        value.shown(), electrode.x));
  }
  return electrode;
}

Tree place_of(const Electrode& electrode) {
  if (electrode.y == 0) return Tree::number(electrode.x);
  return Tree::list({{"", Tree::number(electrode.x)}, {"", Tree::number(electrode.y)}});
}

Tree read_ecg(const Value& value, Experiment& experiment) {
  constexpr std::size_t most_electrodes = 1000;
  Section section(value, {"at"});
  require_time(value, *experiment.model);
  const Grid& grid = experiment.settings.grid;
  if (grid.points == 1)
    value.refuse("needs a cable, and cable.length is 0. Remove one of the two.");
  if (!grid.is_cable()) value.refuse("needs a cable or a ring. Remove it from a sheet.");
  const Value at = section.required("at", "[17]");
  std::vector<Entry> places;
  for (const Value& item : at.items()) {
    const Electrode& electrode = experiment.electrodes.emplace_back(read_electrode(item, grid));
    places.push_back({"", place_of(electrode)});
  }
  if (places.empty() || places.size() > most_electrodes) {
    at.refuse(fmt::format("must list from 1 to {} electrodes, as in [17].", most_electrodes));
  }
  section.keep("at", Tree::list(std::move(places)));
  return section.resolved();
}

void read_activations(Section& output, ModelSettings& settings) {
  if (output.has("activations")) require_sheet(output["activations"], settings.grid);
  if (settings.grid.is_cable()) return;
  if (word(settings.options, "on_block") == "continue") {
    settings.options["output.activations"] =
        output.word("activations", {"all", "extra", "none"}, "all");
    output.explain("the action potentials that are kept one by one", "1");
  } else if (output.has("activations")) {
    output["activations"].refuse("needs on_block: continue. Add that, or remove this.");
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
  read_activations(output, experiment.settings);
  root.keep("output", output.resolved());
}

}  // namespace alternans::input
