#include "alternans/input/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "alternans/input/calibration_section.hpp"
#include "alternans/input/drug_section.hpp"
#include "alternans/input/duration.hpp"
#include "alternans/input/footprint.hpp"
#include "alternans/input/grid_section.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/output_section.hpp"
#include "alternans/input/population_section.hpp"
#include "alternans/input/protocol.hpp"
#include "alternans/input/quantities.hpp"
#include "alternans/input/regions.hpp"
#include "alternans/input/start_section.hpp"
#include "alternans/input/text.hpp"

namespace alternans::input {
namespace {

using Names = std::vector<std::string>;

void add_once(Names& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

std::string section_of(const OptionSpec& spec) {
  return spec.key.substr(0, spec.key.find('.'));
}

std::string name_of(const OptionSpec& spec) {
  return spec.key.substr(spec.key.find('.') + 1);
}

Names sections_of(const ModelDescription& model) {
  Names sections;
  for (const OptionSpec& spec : model.options) add_once(sections, section_of(spec));
  return sections;
}

Names top_level_keys(const Catalog& catalog) {
  Names keys = {"model",    "cell",        "cable",         "parameters", "initial",
                "protocol", "output",      "checkpoint",    "sweep",      "cases",
                "farm",     "tables",      "heterogeneity", "cell_files", "sheet",
                "slab",     "calibration", "population",    "drug"};
  for (const StudyDescription& study : catalog.studies) keys.push_back(study.name);
  for (const ModelDescription& model : catalog.models) {
    for (const OptionSpec& spec : model.options) add_once(keys, section_of(spec));
  }
  return keys;
}

/// The keys to suggest for one that was put in the wrong section.
Names nested_keys(const Catalog& catalog) {
  Names keys = {"cable.length",     "cable.dx",           "cable.ends",     "output.every",
                "output.ecg",       "farm.ranks_per_run", "sheet.width",    "sheet.height",
                "slab.depth",       "stimulus.region",    "stimulus.sites", "measure.biomarkers",
                "population.scale", "population.keep",    "initial.state",  "initial.member"};
  for (const ModelDescription& model : catalog.models) {
    for (const ParameterSpec& spec : model.parameters) keys.push_back("parameters." + spec.name);
    for (const OptionSpec& spec : model.options) keys.push_back(spec.key);
  }
  return keys;
}

bool names_file(const Value& cell) {
  return cell.tree.is_map() || cell.tree.text.find_first_of("./") != std::string::npos;
}

const ModelDescription& read_imported_cell(Section& root, const Catalog& catalog,
                                           CellFiles& files) {
  const Value cell = root["cell"];
  if (!cell.tree.is_map()) {
    const CellFile file = files.find(cell);
    root.keep("cell", Tree::name(file.name));
    return catalog.import_cell(file);
  }
  Section section(cell, {"file", "voltage", "stimulus", "calcium"});
  CellFile file = files.find(section.required("file", "my_cell.cellml"));
  section.keep("file", Tree::name(file.name));
  for (const auto& [key, variable] : {std::pair{"voltage", &file.voltage},
                                      {"stimulus", &file.stimulus},
                                      {"calcium", &file.calcium}}) {
    if (!section.has(key)) continue;
    *variable = trim(section[key].text());
    section.keep(key, Tree::name(*variable));
  }
  root.keep("cell", section.resolved());
  return catalog.import_cell(file);
}

const ModelDescription& read_model(Section& root, const Catalog& catalog, CellFiles& files) {
  Names models;
  for (const ModelDescription& model : catalog.models) add_once(models, model.name);
  const std::string name = root.word("model", models);
  Names cells;
  for (const ModelDescription& model : catalog.models) {
    if (model.name == name) cells.push_back(model.cell);
  }
  const bool has_cell = !cells.front().empty();
  const bool is_imported = has_cell && catalog.import_cell && names_file(root["cell"]);
  const std::string cell = has_cell && !is_imported ? root.word("cell", cells, cells.front()) : "";
  const ModelDescription& chosen =
      is_imported
          ? read_imported_cell(root, catalog, files)
          : *std::find_if(catalog.models.begin(), catalog.models.end(), [&](const auto& model) {
              return model.name == name && model.cell == cell;
            });

  Names foreign = has_cell ? Names{} : Names{"cell"};
  for (const ModelDescription& model : catalog.models) {
    for (const std::string& section : sections_of(model)) add_once(foreign, section);
  }
  for (const std::string& section : sections_of(chosen)) std::erase(foreign, section);
  for (const std::string& key : foreign) {
    if (!root.has(key)) continue;
    root[key].refuse(
        fmt::format("{} does not apply to the model '{}'. Remove it.", root[key].shown(), name));
  }
  return chosen;
}

void read_calibrated_model(Section& root, Experiment& experiment) {
  if (!root.has("calibration")) return;
  if (!experiment.model->calibrated) {
    root["calibration"].refuse(
        fmt::format("does not apply to the model '{}'. Remove it.", experiment.model->name));
  }
  experiment.settings.calibration =
      std::make_shared<const Calibration>(read_calibration(root["calibration"]));
  experiment.model = &experiment.model->calibrated(*experiment.settings.calibration);
}

Parameters read_parameters(Section& root, const ModelDescription& model, const Grid& grid,
                           const Parameters& of_member) {
  Section section(root["parameters"], parameter_names(model), [] {
    return Names{"cable.length", "cable.dx"};
  });
  Parameters parameters = of_member;
  for (const ParameterSpec& spec : model.parameters) {
    if (of_member.contains(spec.name)) {
      if (section.has(spec.name))
        section[spec.name].refuse(
            "is given by initial.member. Remove it, or `set` it in the protocol.");
      continue;
    }
    if (section.has(spec.name)) require_axes(section[spec.name], grid, spec.least_axes);
    if (spec.least_axes > grid.axes) continue;
    if (!spec.follows.empty() && !section.has(spec.name)) {
      parameters[spec.name] = parameters.at(spec.follows);
      continue;
    }
    parameters[spec.name] = section.number(spec.name, spec.range, spec.default_value);
    section.explain(spec.meaning, spec.units);
  }
  root.keep("parameters", section.resolved());
  return parameters;
}

OptionValue read_option(Section& section, const OptionSpec& spec, const OptionValue& usual) {
  const std::string name = name_of(spec);
  OptionValue value;
  if (const auto* fallback = std::get_if<std::string>(&usual)) {
    // With no choices any name will do, which its owner then validates.
    const bool is_free = spec.choices.empty();
    const std::vector given{is_free && section.has(name) ? lower_case(section[name].text())
                                                         : *fallback};
    value = section.word(name, is_free ? given : spec.choices, *fallback);
  } else {
    const double given = section.number(name, spec.range, std::get<double>(usual));
    if (spec.whole_number && given != std::floor(given)) {
      section[name].refuse(section[name].shown() + " is not whole. Give a whole number.");
    }
    value = given;
  }
  section.explain(spec.meaning, spec.units);
  return value;
}

/// The keys of a section of options that are no plain numbers or words.
struct FurtherKeys {
  Names names;
  std::function<void(Section&)> read;  // also if they are missing
  std::string replace = {};
};

/// `key` is that of a section of options, or of one that stands alone. What `options`
/// has already takes the place of a default.
void read_options(Section& root, const std::string& key, const std::vector<OptionSpec>& specs,
                  Options& options, const std::optional<FurtherKeys>& further = {}) {
  Names names;
  for (const OptionSpec& spec : specs) {
    if (spec.key == key) {
      options[key] = read_option(root, spec, spec.default_value);
      return;
    }
    if (section_of(spec) == key) names.push_back(name_of(spec));
  }
  if (further) names.insert(names.end(), further->names.begin(), further->names.end());
  Section section(root[key], names);
  for (const OptionSpec& spec : specs) {
    if (section_of(spec) != key) continue;
    const bool is_given = section.has(name_of(spec));
    const auto successor = std::ranges::find_if(specs, [&](const OptionSpec& other) {
      return section_of(other) == key && other.replaces == name_of(spec) &&
             section.has(name_of(other));
    });
    if (is_given && successor != specs.end()) {
      const Value both = section[name_of(*successor)];
      both.refuse(
          fmt::format("{} takes the place of {}. Remove one of the two.", both.shown(), spec.key));
    }
    const bool is_left_out = !is_given && (spec.is_optional || successor != specs.end());
    OptionValue& value = options.try_emplace(spec.key, spec.default_value).first->second;
    if (!is_left_out) value = read_option(section, spec, value);
  }
  if (further) further->read(section);
  const bool replaces = further && std::ranges::any_of(further->names, [&](const auto& name) {
                          return section.has(name);
                        });
  root.keep(key, replaces ? section.resolved().without(further->replace) : section.resolved());
}

// Published biomarkers come from a file's own stimulus, so a population has that by default.
void give_own_stimulus(const ModelDescription& model, const Value& stimulus, Options& options) {
  if (stimulus["amplitude"].tree.is_null() && stimulus["duration"].tree.is_null())
    options.insert(model.own_stimulus.begin(), model.own_stimulus.end());
}

void read_model_options(Section& root, const ModelDescription& model, ModelSettings& settings) {
  const auto read_sites = [&](Section& stimulus) {
    if (stimulus.has("sites") && !root.has("protocol"))
      stimulus["sites"].refuse(
          "needs a `protocol`, since a study paces one site. Give `length` or `region`.");
    settings.stimulus_sites = read_stimulus_sites(stimulus, settings.grid);
  };
  const auto read_markers = [&](Section& measure) {
    read_biomarkers(measure, root.has("protocol"), settings);
  };
  if (settings.population) give_own_stimulus(model, root["stimulus"], settings.options);
  for (const std::string& key : sections_of(model)) {
    std::optional<FurtherKeys> further;
    if (key == "stimulus" && model.most_axes > 1)
      further = {{"region", "sites"}, read_sites, "length"};
    if (key == "measure" && model.is_timed()) further = {{"biomarkers"}, read_markers};
    read_options(root, key, model.options, settings.options, further);
  }
}

/// Reads `protocol`, or the section of a study in its place.
void read_work(Section& root, const Catalog& catalog, Tables& tables, Experiment& experiment) {
  std::string chosen = root.has("protocol") ? "protocol" : "";
  for (const StudyDescription& study : catalog.studies) {
    if (!root.has(study.name)) continue;
    if (!chosen.empty()) {
      root[study.name].refuse(fmt::format(
          "chooses its own beats, and cannot go with `{}`. Remove one of the two.", chosen));
    }
    if (const Grid& grid = experiment.settings.grid;
        grid.axes > study.most_axes || grid.is_population) {
      root[study.name].refuse(fmt::format(
          "is a study of a cable or a cell. Give `cable` in place of `{}`.", grid.section()));
    }
    chosen = study.name;
    experiment.study = &study;
    read_options(root, study.name, study.options, experiment.study_options);
  }
  if (root.has("protocol"))
    root.keep("protocol", read_protocol(root["protocol"], root["parameters"], tables, experiment));
}

void read_checkpoint(Section& root, Experiment& experiment) {
  Section checkpoint(root["checkpoint"], {"every"});
  const std::string every = checkpoint.has("every") ? checkpoint["every"].tree.text : "10m";
  experiment.checkpoint_every = parse_duration(every).value_or(0);
  if (experiment.checkpoint_every <= 0) {
    checkpoint["every"].refuse(checkpoint["every"].shown() +
                               " is not a positive time with its unit. Write 30s, 10m or 2h.");
  }
  checkpoint.keep("every", Tree::name(every));
  root.keep("checkpoint", checkpoint.resolved());
}

/// They depend on the tissue that is paced, which a study may choose.
void take_preferred_options(Reading& reading) {
  Experiment& experiment = reading.experiment;
  if (!experiment.model->preferred_options) return;
  ModelSettings paced = experiment.settings;
  paced.grid = work_size(experiment).grid;
  for (const auto& [key, value] : experiment.model->preferred_options(paced)) {
    const Path path = parse_path(key, {});
    if (!reading.written.at(path).tree.is_null()) continue;
    experiment.settings.options[key] = value;
    reading.resolved = assign(reading.resolved, path, Tree::name(std::get<std::string>(value)));
  }
}

/// Refuses the value under a model's or a study's key, at its line if the input gives it.
[[noreturn]] void raise(const Objection& objection, const Reading& reading) {
  const Path path = parse_path(objection.key, {});
  const Value written = reading.written.at(path);
  const Value resolved = Value{reading.resolved, ""}.at(path);
  written.refuse(resolved.tree.is_scalar() ? fmt::format("{} is not possible here: {}",
                                                         resolved.shown(), objection.reason)
                                           : objection.reason);
}

}  // namespace

Reading read_experiment(const Tree& root, const Catalog& catalog, Tables& tables,
                        CellFiles& cell_files, Defaults defaults) {
  Reading reading{{root, ""}, {}, {}};
  Experiment& experiment = reading.experiment;
  ModelSettings& settings = experiment.settings;
  Section section(reading.written, top_level_keys(catalog), [&] { return nested_keys(catalog); });
  experiment.model = &read_model(section, catalog, cell_files);
  read_calibrated_model(section, experiment);
  if (section.has("population")) {
    read_population(section, tables, experiment);
  } else {
    settings.grid = read_grid(section, *experiment.model);
  }
  settings.parameters =
      read_parameters(section, *experiment.model, settings.grid,
                      parameters_of_member(section["initial"], *experiment.model, tables));
  read_drug(section, experiment);
  read_model_options(section, *experiment.model, settings);
  read_initial(section, experiment);
  read_work(section, catalog, tables, experiment);
  const Tree heterogeneity =
      read_heterogeneity(section["heterogeneity"], tables, experiment, reading.layers);
  if (!reading.layers.empty()) section.keep("heterogeneity", heterogeneity);
  read_output(section, experiment);
  read_checkpoint(section, experiment);
  if (settings.calibration) section.keep("calibration", tree_of(*settings.calibration));
  if (const Tree used = tables.take_used(); !used.is_null()) section.keep("tables", used);
  if (const auto& file = experiment.model->file) {
    section.keep("cell_files", CellFiles::section_of(*file));
  }
  reading.resolved = section.resolved();
  if (defaults == Defaults::preferred) take_preferred_options(reading);
  return reading;
}

void check_experiment(const Reading& reading, const MemoryLimit& memory) {
  const Experiment& experiment = reading.experiment;
  const ModelDescription& model = *experiment.model;
  if (const auto objection = model.validate(experiment.settings)) raise(*objection, reading);
  if (experiment.study != nullptr) {
    const auto objection =
        experiment.study->validate(model, experiment.settings, experiment.study_options);
    if (objection) raise(*objection, reading);
  }
  check_stages(reading.written["protocol"], experiment);
  if (const double bytes = memory_bytes(experiment); bytes > memory.bytes) {
    const StudySize size = work_size(experiment);
    if (size.grid.is_population) {
      reading.written["population"].refuse(
          fmt::format("{} members need about {} of memory, past {}. Take fewer, or give the run "
                      "more memory or more hosts.",
                      size.grid.points, size_text(bytes), memory.text()));
    }
    reading.written[split(size.length_key, '.').front()].refuse(fmt::format(
        "{} points need about {} of memory, past {}. Raise {}.dx or lower {}{}.", size.grid.points,
        size_text(bytes), memory.text(), size.grid.section(), size.length_key,
        memory.cause.empty() ? "" : ", or give the run more memory or more hosts"));
  }
  check_local_values(
      reading.written[experiment.settings.population ? "population" : "heterogeneity"], experiment);
}

}  // namespace alternans::input
