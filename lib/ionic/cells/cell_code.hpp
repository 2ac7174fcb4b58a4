#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_terms.hpp"
#include "alternans/parallel/instruction_sets.hpp"

// What the steppers ask of a cell's compiled equations.
namespace alternans::ionic {

class Responses;

/// Cells are stored, and steps are chosen, in blocks of this many, on every instruction set.
inline constexpr std::ptrdiff_t block_cells = 16;

/// One quantity over one block.
struct alignas(64) FloatRow {
  float cell[block_cells];
};

/// The cell's constants, as rows. A uniform cable has one block of them, and a stride of 0.
struct ConstantRows {
  const FloatRow* rows = nullptr;
  std::ptrdiff_t stride = 0;

  const FloatRow* of(std::ptrdiff_t block) const { return rows + block * stride; }
};

/// The multirate stepper's steps: the long one, those of cells that release calcium, and near a
/// wavefront those of the gates and of the upstroke.
enum Level { long_level, release_level, front_level, upstroke_level, levels };
inline constexpr int release_steps = 4;  // in a long step

/// The functions of voltage as cubics, on segments centred on multiples of their width.
struct Tables {
  static constexpr int segments = 32;
  static constexpr float width = 5;  // [mV]
  struct alignas(64) Curve {
    float coefficients[4 * segments];
  };

  float first_segment = 0;        // its centre over the width
  const Curve* shapes = nullptr;  // each gate's steady state, then the factors; null for no tables
  const Curve* rates = nullptr;   // for each level and gate: what gate_coefficient() gives
  float step[levels] = {};        // [ms]
};

/// A cell that rises this fast from below this voltage is about to fire.
inline constexpr float rising_rate = 0.5;   // [mV/ms]
inline constexpr float rising_below = -30;  // [mV]

/// What a long step reads and writes. Pointers are to block 0.
struct LongStep {
  Tables tables;
  ConstantRows constants;
  FloatRow* state = nullptr;
  const float* predicted =
      nullptr;  // the voltage carried half a long step on by the cell's currents
  float* next_predicted = nullptr;
  const float* timer =
      nullptr;  // [ms] of release steps still due; `refinement_time` just after rising
  float* next_timer = nullptr;
  float refinement_time = 0;
  std::span<const float> stencil;  // [1/ms] of diffusion over the step, from the centre outwards
  Responses* responses = nullptr;
  double time = 0;  // [ms] since the stimulus, at the step's start
};

/// One long step of a few blocks around a wavefront, in short steps.
struct FrontStep {
  static constexpr int most_blocks = 5;
  Tables tables;
  ConstantRows constants;
  FloatRow* state = nullptr;
  int blocks = 0;
  int pool_steps = 0;
  int front_steps = 0;              // an even number in each pool step
  int upstroke_steps = 0;           // in each half of a front step
  float coupling = 0;               // [1/ms] D / dx^2
  const float* inflow = nullptr;    // [mV/ms] by diffusion through the window's ends
  const float* stimulus = nullptr;  // [mV/ms]
  float stimulus_steps = 0;         // the upstroke steps for which it still lasts
  float* history = nullptr;         // the window's voltages after each front step
};

/// One stage of a uniform Runge-Kutta step. The rates are in single precision, and are added to a
/// state in double precision. Its short steps would otherwise be lost in rounding.
struct UniformStage {
  enum Part { start, trial, sum, parts };  // the step's start, where the stage looks, 6 mean rates
  ConstantRows constants;
  std::ptrdiff_t blocks = 0;
  double* const* state = nullptr;  // an array for each variable
  FloatRow* work = nullptr;        // the parts of each variable of each block
  float* voltage = nullptr;  // where this stage looks, with a neighbour at each end; then the next
  float* slope = nullptr;    // [mV/ms] set by each stage
  const float* stimulus = nullptr;  // [mV/ms]
  float stimulated = 0;             // 0 or 1
  float coupling = 0;               // [1/ms] D / dx^2
  double step = 0;                  // [ms]
  int stage = 0;                    // from 0 to 3
};

struct CellLayout {
  std::vector<ParameterSpec> parameters;
  std::vector<int> places;          // of each parameter among the constants
  int constants = 0;                // with the derived ones
  std::vector<Variable> variables;  // the voltage, the gates, the pools
  int gates = 0;
  int factors = 0;
  int pools = 0;
  int buffered_pools = 0;

  /// A block of the multirate stepper holds the variables, the slopes of the voltage and the pools,
  /// and the totals of the buffered pools.
  int rows() const { return 2 + gates + 2 * pools + buffered_pools; }
  int calcium() const { return 1 + gates; }
  int voltage_slope() const { return 1 + gates + pools; }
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
  /// The shapes and then the rates of `tables`, at one voltage.
  virtual std::vector<double> curves(double voltage, std::span<const double> constants,
                                     const Tables& tables) const = 0;
  /// Where in a curve the kernels look for a segment's coefficient of this power.
  virtual int table_place(int segment, int power) const = 0;

  /// Adds `sign` times what the free calcium implies to the totals. Between beats they hold only
  /// the excess over that, so that a protocol can change the buffers.
  virtual void shift_totals(FloatRow* state, const ConstantRows& constants, std::ptrdiff_t blocks,
                            float sign) const = 0;
  /// Adds the cells from `begin` to `end` whose timer is above `level`, in order.
  virtual void find_timers_above(const float* timer, std::ptrdiff_t begin, std::ptrdiff_t end,
                                 float level, std::vector<std::ptrdiff_t>& cells) const = 0;
  /// Blocks that are far from any wavefront.
  virtual void step_quiet(const LongStep& step, std::ptrdiff_t begin, std::ptrdiff_t end) const = 0;
  /// False, with the state spoilt, if a voltage left the tables.
  virtual bool step_front(const FrontStep& step) const = 0;
  /// Sets the next predicted and timer of a block from its rows `after` a front's step. Returns a
  /// bit for each cell that has something to report.
  virtual unsigned conclude_front(const LongStep& step, std::ptrdiff_t block,
                                  FloatRow* after) const = 0;
  virtual void step_uniform(const UniformStage& stage) const = 0;
};

/// A cell model on each instruction set.
struct CellModel {
  std::string name;
  CodeVariants<CellCode> code;
};

/// The cells in cells/, the default first.
const std::vector<CellModel>& cell_models();

}  // namespace alternans::ionic
