#pragma once

#include <map>
#include <optional>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

/// The tables for the steps that were used lately.
class TableCache {
 public:
  TableCache(const CellParameters& parameters, std::size_t capacity)
      : parameters_(parameters), capacity_(capacity) {}

  /// Must follow each change of the parameters.
  void clear() { tables_.clear(); }

  /// They last until the next call.
  const VoltageTables& of(const StepSizes& sizes, double refinement) {
    constexpr double untabulated_refinement = 8;  // at which their error passes that of the steps
    constexpr std::int64_t few_steps = 2;         // which would not repay the tables
    const LevelSteps steps = sizes.level_steps();
    if (sizes.long_steps <= few_steps || refinement >= untabulated_refinement) {
      return no_tables_.emplace(steps);
    }
    if (tables_.size() == capacity_ && !tables_.contains(steps)) tables_.clear();
    return tables_.try_emplace(steps, steps, parameters_).first->second;
  }

 private:
  const CellParameters& parameters_;
  std::size_t capacity_;
  std::map<LevelSteps, VoltageTables> tables_;
  std::optional<VoltageTables> no_tables_;
};

}  // namespace alternans::ionic
