#include "alternans/importer/findings.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "alternans/importer/programs.hpp"
#include "alternans/store/cell_source.hpp"

namespace alternans::importer {
namespace {

// The statuses of _importer/command.py.
constexpr int refused = 2;
constexpr int lacks_module = 4;
constexpr int lacks_compiler = 5;
constexpr int cannot_load = 6;

const char* const start_importer =
    "import sys; sys.path[0] = sys.argv[1]; from _importer.command import main; "
    "sys.exit(main(sys.argv[2:]))";
const char* const ahead_of_time =
    "On a host that has neither Python nor a compiler, first run `alternans compile` on one that "
    "has both";

void run_importer(const CellFile& file, const Path& workshop, const Path& target) {
  const std::optional<store::CellSource> source = store::read_cell_source(file.path);
  if (!source || source->hash() != file.hash) {
    throw InputError(fmt::format("{} is gone or has changed since this job read it", file.name));
  }
  report_progress(
      fmt::format("importing {}, which happens once: reading its equations", file.name));
  const Path copy = workshop / file.kept_path(true);
  source->write(copy, store::Durable::no);
  const std::string python = python_program();
  const Ending ending =
      run_program({python, "-B", "-c", start_importer, workshop / "postprocess/alternans", copy,
                   target, compiler_program(), file.voltage, file.stimulus, file.calcium});
  if (ending.status == 0) return;
  if (ending.status == refused) throw InputError(file.name + ending.output);
  if (!ending.has_started || ending.status == lacks_module) {
    throw SystemError(fmt::format(
        "importing {} needs a Python with myokit and scipy, but {} gives: {}. Install them, or set "
        "ALTERNANS_PYTHON. {}",
        file.name, python, ending.output, ahead_of_time));
  }
  if (ending.status == lacks_compiler) {
    throw SystemError(
        fmt::format("importing {} needs a C++ compiler, but {} gives: {}. Install one, or set "
                    "ALTERNANS_CXX. {}",
                    file.name, compiler_program(), ending.output, ahead_of_time));
  }
  if (ending.status == cannot_load) throw unloadable(workshop.parent_path(), ending.output);
  throw SystemError(fmt::format("the importer failed on {}, with status {}:\n{}", file.name,
                                ending.status, ending.output));
}

}  // namespace

Findings find_out(const CellFile& file, const CacheEntry& cache) {
  const auto json = nlohmann::json::parse(cache.provide_text(
      "findings.json",
      [&](const Path& workshop, const Path& target) { run_importer(file, workshop, target); }));
  Findings findings{json.at("equations"),
                    {},
                    {},
                    json.at("notes"),
                    json.at("guesses"),
                    json.at("start_only_parameters"),
                    json.at("rests_above_threshold")};
  ionic::CellNames& names = findings.names;
  names.is_generated = true;
  names.has_calcium = json.at("has_calcium");
  for (const nlohmann::json& parameter : json.at("parameters")) {
    names.places.push_back(static_cast<int>(names.parameters.size()));
    names.parameters.push_back({parameter.at("name"), parameter.at("value"), Range::finite(),
                                parameter.at("units"), "a constant of the cell's file", true});
    names.reaches.push_back(
        {.curves = parameter.at("enters_curves"), .only_current = parameter.at("only_current")});
  }
  for (const nlohmann::json& variable : json.at("variables")) {
    names.variables.push_back({variable.at("name"), variable.at("start")});
    if (const nlohmann::json& place = variable.at("start_constant"); !place.is_null()) {
      names.variables.back().start_constant = place.get<int>();
    }
  }
  for (const nlohmann::json& each : json.at("traceables")) {
    const nlohmann::json& variable = each.at("variable");
    names.traceables.push_back(
        {{each.at("name"), each.at("units"), "a variable of the cell's file"}});
    if (!variable.is_null()) names.traceables.back().variable = variable.get<int>();
  }
  for (const auto& entry : json.at("own_stimulus").items())
    findings.own_stimulus["stimulus." + entry.key()] = entry.value().get<double>();
  const nlohmann::json& beats = json.at("converged");
  findings.converged = {
      beats.at("bcl"), beats.at("beats"), beats.at("threshold"), {}, beats.at("amplitude")};
  for (const nlohmann::json& response : beats.at("responses")) {
    findings.converged.responses.push_back({response.at(0), response.at(1), response.at(2)});
  }
  return findings;
}

}  // namespace alternans::importer
