#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "alternans/ionic/cells/cell_names.hpp"
#include "alternans/ionic/kernels/cell_kernels.hpp"
#include "alternans/ionic/kernels/tissue_kernels.hpp"

// What the rest of the engine asks of a cell's compiled equations.
namespace alternans::ionic {

/// Of the names of tangents, among the variables and in a State.
inline constexpr const char* tangent_prefix = "d_";

/// Any tangents follow the other variables.
struct CellLayout : CellNames {
  int constants = 0;  // with the derived ones
  int factors = 0;
  int table_segments = 0;
  BlockRows rows;
  std::span<const PoolScale> pool_scales;

  /// The variable that is measured as the cytosolic calcium.
  int calcium() const { return rows.pool(0); }
};

/// [ms] Steps that take the place of those in a cell's own Scales.
struct ChosenSteps {
  double longest = 0;
  double upstroke = 0;
  double pool = 0;
  double front_breadth = 1;  // as in Scales
};

/// One cell model, compiled for one instruction set. Copies are cheap.
class CellCode {
 public:
  /// Both kinds of kernels must outlive it.
  CellCode(const CellKernels& kernels, const TissueKernels& tissue, const CellNames& names,
           std::optional<ChosenSteps> steps);

  const CellLayout& layout() const { return *layout_; }
  const CellKernels& kernels() const { return *kernels_; }
  /// Those for the same instruction set.
  const TissueKernels& tissue() const { return *tissue_; }
  /// A copy whose derive() first lets the drug act, and so does that on top of any heterogeneity.
  CellCode under(const Drug& drug) const;

  /// With the derived ones still 0. Under a drug the dose follows them.
  std::vector<double> constants_for(const Parameters& parameters) const;
  /// Fills in the derived constants.
  Scales derive(std::span<double> constants) const;
  /// Each of the layout's traceables.
  std::vector<double> trace(std::span<const double> variables,
                            std::span<const double> constants) const;
  /// As CellKernels::curves.
  std::vector<double> curves(double voltage, std::span<const double> constants,
                             const LevelSteps& steps, bool is_scale_apart) const;

 private:
  const CellKernels* kernels_;
  const TissueKernels* tissue_;
  std::shared_ptr<const CellLayout> layout_;
  std::optional<ChosenSteps> steps_;
  std::vector<std::pair<int, DrugAction>> drug_;  // by place among the constants
};

}  // namespace alternans::ionic
