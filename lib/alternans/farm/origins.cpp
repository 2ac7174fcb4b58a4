#include "alternans/farm/origins.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "alternans/experiment/origin_state.hpp"
#include "alternans/farm/survey.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/checkpoint.hpp"
#include "alternans/store/checksum.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/reader.hpp"
#include "alternans/store/run_status.hpp"

namespace alternans {
namespace {

std::string model_name(const std::string& model, const std::string& cell) {
  return cell.empty() ? model : fmt::format("{} (cell {})", model, cell);
}

std::string tissue_text(const Grid& grid) {
  if (grid.is_population) return fmt::format("a population of {}", grid.points);
  const Index shape = grid.shape();
  return fmt::format("a {} of {} points at dx {}", grid.section(),
                     fmt::join(shape.begin(), shape.begin() + grid.axes, " by "), grid.dx);
}

// A file is the same under any name.
bool is_same_cell(const std::string& stored, const ModelDescription& model) {
  return model.file ? stored.ends_with(model.file->hash + ")") : stored == model.cell;
}

void check_members(const Experiment& experiment, const store::Path& source) {
  if (experiment.initial_member) return;
  if (!experiment.settings.population) {
    throw InputError(
        fmt::format("initial.from: {} is a population. Choose one of its members with "
                    "initial.member, or go on with them by `population: {{members: kept}}`",
                    source.string()));
  }
  const store::Reader results(source / store::names::results);
  rows_of_members(results.read("/member", 0, results.rows("/member").value_or(0)),
                  experiment.settings.population->members);
}

}  // namespace

std::string origin_key(const Experiment& experiment) {
  if (!experiment.initial_from) return "";
  return fmt::format("{} {} {} {} {} {}", experiment.initial_member.has_value(),
                     experiment.settings.start_of_states.size(), experiment.model->name,
                     experiment.model->cell, tissue_text(experiment.settings.grid),
                     experiment.initial_from->string());
}

void check_origin(const Experiment& experiment) {
  if (!experiment.initial_from) return;
  const store::Path& source = *experiment.initial_from;
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format("initial.from: {} {}", source.string(), reason));
  };
  if (!store::is_present(source)) refuse("does not exist. Name the folder of a finished run");
  store::revalidate(source);
  if (!read_run_list(source).empty()) {
    refuse("is a sweep. Name one of its runs, such as " + run_folder(source, 0).string());
  }
  const auto status = store::read_status(source);
  if (status && status->state == store::RunState::failed) {
    refuse(fmt::format("failed ({}). Name the folder of a finished run", status->failure));
  }
  const store::Path file = source / store::names::checkpoint;
  if (!store::is_present(file)) refuse("has no checkpoint.h5. Name the folder of a finished run");
  const store::CheckpointHeader header = store::inspect_checkpoint(file);
  if (!header.is_final) refuse("has not finished. Run it to its end first");

  const ModelDescription& model = *experiment.model;
  const Grid& grid = experiment.settings.grid;
  if (const auto& calibration = experiment.settings.calibration;
      calibration && !header.cell.empty()) {
    const double length = grid.length() * calibration->length_unit;  // [cm]
    if (header.grid.is_cable() && header.grid.is_coupled() &&
        length <= header.grid.length() + header.grid.dx) {
      return;
    }
    refuse(fmt::format("is {}, and the maps need a cable of {:.6g} cm or more to start from",
                       tissue_text(header.grid), length));
  }
  if (header.model != model.name || !is_same_cell(header.cell, model)) {
    refuse(fmt::format("is a run of model {}, not {}. Use the same model",
                       model_name(header.model, header.cell), model_name(model.name, model.cell)));
  }
  if (header.grid.is_population) return check_members(experiment, source);
  if (header.grid.points == 1) return;  // a single cell starts every point
  if (!experiment.settings.start_of_states.empty())
    refuse(
        "is tissue, whose states differ from point to point. Remove initial.state, or name a "
        "single cell");
  if (grid.is_population)
    refuse(fmt::format("is {}. Name a population or a single cell", tissue_text(header.grid)));
  if (header.grid.axes == grid.axes && header.grid.shape() == grid.shape() &&
      header.grid.dx == grid.dx) {
    return;
  }
  if (grid.is_cable() && header.grid.is_cable()) {
    refuse(fmt::format(
        "has {} points at cable.dx {}, not {} at {}. Use the same cable.length, cable.dx and "
        "cable.ends, or a single cell",
        header.grid.points, header.grid.dx, grid.points, grid.dx));
  }
  refuse(fmt::format("is {}, not {}. Use the same grid, or a single cell", tissue_text(header.grid),
                     tissue_text(grid)));
}

store::Path kept_origin(const store::Path& folder, const Experiment& experiment) {
  if (!experiment.initial_from) return {};
  return folder / fmt::format("{}{}.h5", store::names::origin_prefix,
                              store::checksum(experiment.initial_from->string()));
}

void keep_origin(const store::Path& folder, const Experiment& experiment) {
  const store::Path copy = kept_origin(folder, experiment);
  if (!experiment.initial_from || store::is_present(copy)) return;
  store::Draft draft(copy);
  store::duplicate_file(*experiment.initial_from / store::names::checkpoint, draft.path());
  draft.commit();
}

}  // namespace alternans
