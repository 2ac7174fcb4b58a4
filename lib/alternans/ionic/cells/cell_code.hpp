#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_terms.hpp"
#include "alternans/ionic/kernels/arguments.hpp"
#include "alternans/parallel/instruction_sets.hpp"

// What the rest of the engine asks of a cell's compiled equations.
namespace alternans::ionic {

/// Of the names of tangents, among the variables and in a State.
inline constexpr const char* tangent_prefix = "d_";

struct CellLayout {
  std::vector<ParameterSpec> parameters;
  std::vector<int> places;          // of each parameter among the constants
  int constants = 0;                // with the derived ones
  std::vector<Variable> variables;  // the voltage, the gates, the pools; then any tangents
  int factors = 0;
  BlockRows rows;
  std::optional<ProvenRanges> proven;

  /// The variable that is measured as the cytosolic calcium.
  int calcium() const { return rows.pool(0); }
};

/// One cell model, compiled for one instruction set.
class CellCode {
 public:
  virtual ~CellCode() = default;

  virtual CellLayout layout() const = 0;
  /// The cells in a vector.
  virtual int lanes() const = 0;
  /// Fills in the derived constants.
  virtual Scales derive(std::span<double> constants) const = 0;
  /// The shapes and then the rates of the tables, at one voltage. With `is_scale_apart` they leave
  /// out the factor on the scaled gate's rate.
  virtual std::vector<double> curves(double voltage, std::span<const double> constants,
                                     const LevelSteps& steps, bool is_scale_apart) const = 0;
  /// Whether NaN among these constants makes the membrane current NaN, and no other rate.
  virtual bool spoil_only_the_current(std::span<const double> constants) const = 0;
  /// Where in a curve the kernels look for a segment's coefficient of this power.
  virtual int table_place(int segment, int power) const = 0;

  /// Sets the total of each buffered pool to what its free calcium implies. With `keeps_sum`, the
  /// difference goes to the total's increment.
  virtual void equilibrate_totals(FloatRow* state, const ConstantRows& constants,
                                  std::ptrdiff_t blocks, bool keeps_sum) const = 0;
  /// Moves as much of each pool's increment into its row as that can hold.
  virtual void fold_increments(FloatRow* state, const Blocks& blocks) const = 0;
  /// Adds the cells from `begin` to `end` whose timer is above `level`, in order.
  virtual void find_timers_above(const float* timer, std::ptrdiff_t begin, std::ptrdiff_t end,
                                 float level, std::vector<std::ptrdiff_t>& cells) const = 0;
  /// Blocks that are far from any wavefront.
  virtual void step_quiet(const LongStep& step, const Blocks& blocks) const = 0;
  /// False, with the state spoilt, if a voltage left the tables.
  virtual bool step_front(const FrontStep& step, const GridLine& line) const = 0;
  virtual void step_front(const FrontStep& step, const FineLine& line) const = 0;
  virtual void interpolate(const Interpolation& interpolation) const = 0;
  /// Prepares a block's next step from the results of its window, and returns a bit for each cell
  /// that the detector must look at.
  virtual unsigned conclude_front(const LongStep& step, std::ptrdiff_t block,
                                  const SteppedBlock& stepped) const = 0;
  virtual void step_uniform(const UniformStage& stage) const = 0;
};

/// A cell model on each instruction set.
struct CellModel {
  std::string name;
  CodeVariants<CellCode> code;
  CodeVariants<CellCode> tangent_code = {};  // whose multirate steps also carry a tangent
};

/// The built-in cells, the default first.
const std::vector<CellModel>& cell_models();

}  // namespace alternans::ionic
