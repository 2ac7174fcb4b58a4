#include "alternans/importer/imported_cell.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>

#include "alternans/importer/findings.hpp"
#include "alternans/importer/plug_ins.hpp"
#include "alternans/importer/programs.hpp"
#include "alternans/ionic/descriptions.hpp"

namespace alternans::importer {
namespace {

ionic::ChosenSteps steps_of(const CellFile& file, const CacheEntry& cache,
                            const ionic::CellModel& cell, const ionic::ConvergedBeats& converged) {
  const auto make = [&](const Path& /*workshop*/, const Path& target) {
    report_progress(fmt::format("importing {}: choosing its steps", file.name));
    const std::optional<ionic::ChosenSteps> found = ionic::choose_steps(cell, converged);
    if (!found) {
      throw InputError(fmt::format(
          "{}: even our shortest steps do not give the beats that LSODA does at BCL {:g} ms. Its "
          "equations may need double precision, or switch without end",
          file.name, converged.bcl));
    }
    const nlohmann::json numbers = {found->longest, found->upstroke, found->pool,
                                    found->front_breadth};
    store::replace_text(target, numbers.dump() + "\n", store::Durable::no);
  };
  const auto json = nlohmann::json::parse(cache.provide_text("steps.json", make));
  return {json.at(0), json.at(1), json.at(2), json.at(3)};
}

class ImportedCell {
 public:
  explicit ImportedCell(const CellFile& file)
      : cache_(CacheEntry::of_file(file)),
        findings_(find_out(file, cache_)),
        plug_ins_(file.name, findings_.equations),
        cell_{
            file.title(), findings_.names,
            [this](const InstructionSet& set, ionic::Tangent tangent) -> const ionic::CellKernels& {
              return plug_ins_.load(set, tangent);
            }} {
    plug_ins_.load(ionic::own_instructions(), ionic::Tangent::none);
    cell_.steps = steps_of(file, cache_, cell_, findings_.converged);
    description_ = ionic::describe(cell_);
    description_.file = file;
    description_.own_stimulus = findings_.own_stimulus;
    description_.start_only_parameters = findings_.start_only_parameters;
    if (findings_.rests_above_threshold) {
      std::ranges::find(description_.options, "measure.threshold", &OptionSpec::key)
          ->default_value = findings_.converged.threshold;
    }
    tell_of(*cell_.steps, file.name);
  }

  const ModelDescription& description() const { return description_; }
  const PlugIns& plug_ins() const { return plug_ins_; }

 private:
  void tell_of(const ionic::ChosenSteps& steps, const std::string& name) {
    description_.notes = findings_.notes;
    description_.notes.push_back(fmt::format(
        "steps: up to {:.3g} ms, and in a wavefront {:.3g} ms for pools and {:.3g} ms for the "
        "upstroke",
        steps.longest, steps.pool, steps.upstroke));
    for (const std::string& guess : findings_.guesses) {
      description_.warnings.push_back(fmt::format("{}: {}", name, guess));
    }
  }

  CacheEntry cache_;
  Findings findings_;
  PlugIns plug_ins_;
  ionic::CellModel cell_;
  ModelDescription description_;
};

const ImportedCell& imported(const CellFile& file) {
  static std::map<std::array<std::string, 6>, std::unique_ptr<ImportedCell>> known;
  auto& cell = known[{file.name, file.path, file.hash, file.voltage, file.stimulus, file.calcium}];
  if (!cell) cell = std::make_unique<ImportedCell>(file);
  return *cell;
}

}  // namespace

const ModelDescription& import_cell(const CellFile& file) {
  return imported(file).description();
}

void compile_ahead(const CellFile& file, const ModelSettings& settings, bool needs_tangent) {
  std::vector<InstructionSet> sets = likely_instruction_sets();
  for (const InstructionSet& set : CodeVariants<ionic::CellKernels>().widest_first()) {
    if (set.key == word(settings.options, "numerics.instructions")) sets.push_back(set);
  }
  for (const InstructionSet& set : sets) {
    imported(file).plug_ins().compile(set, ionic::Tangent::none);
    if (needs_tangent) imported(file).plug_ins().compile(set, ionic::Tangent::carried);
  }
}

}  // namespace alternans::importer
