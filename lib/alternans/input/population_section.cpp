#include "alternans/input/population_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "alternans/input/limits.hpp"
#include "alternans/input/members.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/wording.hpp"
#include "alternans/input/yaml.hpp"

namespace alternans::input {
namespace {

using Columns = Tables::Columns;
using Names = std::vector<std::string>;

/// Its low end and its high one.
std::vector<double> read_interval(const Value& value, const Range& range,
                                  std::string_view example) {
  const std::vector<Value> ends = value.items();
  if (ends.size() != 2)
    value.refuse(
        fmt::format("{} is no range. Give its two ends, as in {}.", value.shown(), example));
  std::vector numbers = {ends[0].number(range), ends[1].number(range)};
  if (numbers[0] > numbers[1]) value.refuse(value.shown() + " falls. Give the lower end first.");
  return numbers;
}

std::vector<double> numbered(std::size_t count) {
  std::vector<double> members(count);
  std::iota(members.begin(), members.end(), 0.0);
  return members;
}

/// Its columns hold factors.
Columns read_hypercube(Section& section, const ModelDescription& model, const Value& parameters) {
  section.required("size", "1000");
  const std::int64_t size = section.whole("size", 1, limits::points);
  Columns factors{{"member", numbered(size)}};
  const std::uint64_t seed = section.seed();
  const bool is_even =
      section.word("distribution", {"uniform", "log_uniform"}, "uniform") == "uniform";
  Section scale(section["scale"], local_parameters(model));
  for (const ParameterSpec& spec : model.parameters) {
    if (!scale.has(spec.name)) continue;
    if (spec.default_value == 0 && parameters[spec.name].tree.is_null())
      scale[spec.name].refuse("scales a parameter that is 0. Give it a value in `parameters`.");
    const std::vector<double> ends = read_interval(
        scale[spec.name], is_even ? Range::non_negative() : Range::positive(), "[0.5, 2]");
    scale.keep(spec.name, Tree::numbers(ends));
    for (double& place : factors[spec.name] = latin_column(size, seed, lower_case(spec.name)))
      place = is_even ? std::lerp(ends[0], ends[1], place)
                      : ends[0] * std::pow(ends[1] / ends[0], place);
  }
  if (factors.size() > 1) section.keep("scale", scale.resolved());
  return factors;
}

Columns read_written_table(Section& section, const Names& names) {
  Section table(section["table"], names);
  Columns columns;
  for (const std::string& name : names) {
    if (!table.has(name)) continue;
    for (const Value& item : table[name].items())
      columns[name].push_back(item.number(Range::finite()));
    table.keep(name, Tree::numbers(columns[name]));
  }
  section.keep("table", table.resolved());
  return columns;
}

Columns read_table_file(Section& section, Names names, Tables& tables) {
  const Value file = section["table"];
  const std::string name(trim(file.text()));
  section.keep("table", Tree::name(name));
  const bool is_chosen = section.has("columns");
  if (is_chosen) {
    Names chosen;
    std::vector<Entry> resolved;
    for (const Value& item : section["columns"].items())
      resolved.push_back({"", Tree::name(chosen.emplace_back(item.word(names)))});
    section.keep("columns", Tree::list(std::move(resolved)));
    names = chosen;
  }
  Columns columns = tables.columns(
      is_chosen ? name + " " + to_flow(section["columns"].tree) : name, names,
      [&] { return read_csv_columns(tables.text_of(file), name, names, is_chosen); });
  for (const std::string& wanted : names) {
    if (is_chosen && !columns.contains(wanted))
      section["columns"].refuse(fmt::format("no column of {} is headed '{}'.", name, wanted));
  }
  return columns;
}

Columns read_table(Section& section, const Names& names, Tables& tables) {
  const Value table = section["table"];
  if (table.tree.is_map() && section.has("columns"))
    section["columns"].refuse("needs a table in a file. Remove it.");
  Columns columns = table.tree.is_map() ? read_written_table(section, names)
                                        : read_table_file(section, names, tables);
  if (columns.empty() || columns.begin()->second.empty())
    table.refuse("has no members. Give a column of values for each parameter.");
  const auto& [first, values] = *columns.begin();
  for (const auto& [name, others] : columns) {
    if (others.size() == values.size()) continue;
    table.refuse(fmt::format("has {} values of {} and {} of {}. Give one for each member.",
                             values.size(), first, others.size(), name));
  }
  columns.try_emplace("member", numbered(values.size()));
  return columns;
}

Columns read_stored(Section& root, Section& section, const Names& names, Tables& tables) {
  const Value from = root["initial"]["from"];
  if (from.tree.is_null()) {
    root["population"].refuse(
        "has no members. Give `size` and `scale`, or a `table`, or name another population in "
        "initial.from.");
  }
  const Value members = section["members"];
  const bool is_listed = members.tree.is_list() || is_digits(members.tree.text);
  const bool only_kept = !is_listed && section.word("members", {"kept", "all"}, "kept") == "kept";
  const std::string which = is_listed ? to_flow(members.tree) : only_kept ? "kept" : "all";
  if (is_listed) section.keep("members", members.tree);
  return tables.columns(from.text() + " " + which, names, [&] {
    const Columns stored = stored_members(from, only_kept);
    return is_listed ? chosen_members(stored, members) : stored;
  });
}

void check_numbers(const std::vector<double>& members, const Value& population) {
  std::vector<double> sorted = members;
  std::ranges::sort(sorted);
  for (std::size_t k = 0; k < sorted.size(); ++k) {
    const double member = sorted[k];
    const bool is_repeated = k > 0 && member == sorted[k - 1];
    if (member >= 0 && member < 1e15 && member == std::floor(member) && !is_repeated) continue;
    population.refuse(
        fmt::format("has the member {}{}. Give each a whole number of its own, from 0 up.", member,
                    is_repeated ? " twice" : ""));
  }
}

std::map<std::string, Range> read_keep(Section& section, const ModelDescription& model) {
  Names names = usual_biomarkers();
  for (const FieldSpec& field : model.fields) names.push_back(field.name);
  names.insert(names.end(), {"alternates", "missed_beats", "extra_activations"});
  for (const auto& [name, value] : section["keep"].entries()) {
    if (find_biomarker(lower_case(name))) names.push_back(lower_case(name));
  }
  Section keep(section["keep"], names);
  std::map<std::string, Range> ranges;
  for (const std::string& name : names) {
    if (!keep.has(name) || ranges.contains(name)) continue;
    const std::vector<double> ends =
        read_interval(keep[name], Range::between(-infinity, infinity), "[200, 400]");
    keep.keep(name, Tree::numbers(ends));
    ranges[name] = Range::between(ends[0], ends[1]);
  }
  if (!ranges.empty()) section.keep("keep", keep.resolved());
  return ranges;
}

void refuse_keys(const Section& section, const Names& keys, std::string_view source) {
  for (const std::string& key : keys) {
    if (section.has(key))
      section[key].refuse(fmt::format("does not go with {}. Remove one of the two.", source));
  }
}

}  // namespace

std::vector<std::string> local_parameters(const ModelDescription& model) {
  Names names;
  for (const ParameterSpec& spec : model.parameters) {
    if (spec.local) names.push_back(spec.name);
  }
  return names;
}

void read_population(Section& root, Tables& tables, Experiment& experiment) {
  const ModelDescription& model = *experiment.model;
  if (!model.explain_member_failure)
    root["population"].refuse(
        fmt::format("does not apply to the model '{}'. Give `cable`.", model.name));
  refuse_keys(root, {"cable", "sheet", "slab", "heterogeneity"}, "`population`");
  Section section(root["population"],
                  {"size", "seed", "scale", "distribution", "table", "columns", "members", "keep"});
  Names names = local_parameters(model);
  names.emplace_back("member");

  const bool is_sampled = !section.has("table") && (section.has("size") || section.has("scale"));
  if (is_sampled) {
    refuse_keys(section, {"columns", "members"}, "population.size");
  } else if (section.has("table")) {
    refuse_keys(section, {"size", "seed", "scale", "distribution", "members"}, "population.table");
  } else {
    refuse_keys(section, {"seed", "distribution", "columns"}, "the members of initial.from");
  }
  Columns columns = is_sampled             ? read_hypercube(section, model, root["parameters"])
                    : section.has("table") ? read_table(section, names, tables)
                                           : read_stored(root, section, names, tables);
  Population population{std::move(columns.extract("member").mapped()), read_keep(section, model)};
  check_numbers(population.members, root["population"]);

  ModelSettings& settings = experiment.settings;
  for (auto& [name, column] : columns) {
    settings.heterogeneity[name] =
        [is_sampled, values = std::make_shared<const std::vector<double>>(std::move(column))](
            double nominal, std::int64_t point, const Place&) {
          return (is_sampled ? nominal : 1) * (*values)[point];
        };
  }
  settings.grid = Grid::population(std::ssize(population.members));
  settings.population = std::make_shared<const Population>(std::move(population));
  root.keep("population", section.resolved());
}

void read_biomarkers(Section& measure, bool is_paced, ModelSettings& settings) {
  Names& names = settings.biomarkers;
  const auto add = [&](const std::string& name) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  };
  if (measure.has("biomarkers")) {
    std::vector<Entry> resolved;
    for (const Value& item : measure["biomarkers"].items()) {
      const std::string name = lower_case(trim(item.text()));
      if (!find_biomarker(name)) {
        item.refuse(
            fmt::format("{} is no biomarker. Give {}, with any percentage from 1 to 99 after apd "
                        "or ca_duration.",
                        item.shown(), alternatives(usual_biomarkers())));
      }
      add(name);
      resolved.push_back({"", Tree::name(name)});
    }
    measure.keep("biomarkers", Tree::list(std::move(resolved)));
  } else if (settings.population || settings.grid.is_single_cell()) {
    names = usual_biomarkers();
  }
  if (!is_paced) names.clear();
  if (!settings.population) return;
  for (const auto& [name, range] : settings.population->keep) {
    if (find_biomarker(name)) add(name);
  }
}

}  // namespace alternans::input
