#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "alternans/ionic/cells/voltage_tables.hpp"
#include "alternans/ionic/events/step_reports.hpp"
#include "alternans/ionic/geometry/stencil.hpp"

// What the steppers hand to the kernels.
namespace alternans::ionic {

/// The cell's constants, as rows. Blocks that have the same constants share them.
struct ConstantRows {
  const FloatRow* rows = nullptr;
  const std::ptrdiff_t* first_rows = nullptr;  // of each block

  const FloatRow* of(std::ptrdiff_t block) const { return rows + first_rows[block]; }
  /// With this block as block 0.
  ConstantRows from(std::ptrdiff_t block) const { return {rows, first_rows + block}; }
};

/// The rows of one block of the multirate stepper. The variables come first: the voltage, the
/// gates, and the pools. The value of a variable is the sum of its row and its increment, since a
/// short step can change a large store by less than the spacing of floats. A pool's changes gather
/// in its increment. That of the voltage or a gate is only what rounding has left over.
struct BlockRows {
  int gates = 0;
  int fast_gates = 0;
  int pools = 0;
  int buffered_pools = 0;
  int planes = 1;      // 2 if the rows of the tangents follow, in the same order
  int held_terms = 0;  // by which the sodium current depends on the pools; they have no rows

  constexpr int gate(int index) const { return 1 + index; }
  constexpr int pool(int index) const { return 1 + gates + index; }
  constexpr int variables() const { return pool(pools); }
  /// [1/ms] The rates in the last step, from which the next one predicts its midpoint.
  constexpr int voltage_slope() const { return variables(); }
  constexpr int pool_slope(int index) const { return variables() + 1 + index; }
  /// The free and bound calcium of a buffered pool. It is this that the steps integrate.
  constexpr int total(int index) const { return pool_slope(pools) + index; }
  /// The row of a variable's increment. That of a buffered pool belongs to its total.
  constexpr int increment(int variable) const {
    return total(buffered_pools) + (variable == 0 ? 0 : variable - fast_gates);
  }
  /// 0, or the code of the cell's Impossibility.
  constexpr int impossibility() const { return increment(variables()); }
  constexpr int in_plane() const { return impossibility() + 1; }
  constexpr int count() const { return planes * in_plane(); }

  /// The fast gates forget a rounding error within a step.
  constexpr bool has_increment(int variable) const {
    return variable == 0 || variable > fast_gates;
  }
  constexpr bool is_buffered(int variable) const {
    return variable >= pool(0) && variable < pool(buffered_pools);
  }
  /// The row to which a variable's increment belongs.
  constexpr int integrated(int variable) const {
    return is_buffered(variable) ? total(variable - pool(0)) : variable;
  }
};

/// A state to which the equations themselves lead a pool, and from which they cannot go on.
struct Impossibility {
  int pool = 0;
  bool is_negative = false;  // a concentration is; otherwise the pool's rate has no bound

  constexpr double code() const { return is_negative ? -1.0 - pool : 1.0 + pool; }
  static constexpr Impossibility of(float code) {
    return {static_cast<int>(code < 0 ? -code : code) - 1, code < 0};
  }
};

/// A step whose estimated errors exceed these is taken again.
struct Tolerances {
  float per_pool_miss = 0;        // over the pool's value,
  float floor = 0;                // to which this part of its PoolScale::size is added
  float concentration_floor = 0;  // the same for a concentration
  float per_voltage_miss = 0;     // [1/mV]
  float per_voltage_move = 0;     // [1/mV]
};

/// For a step of the pools alone, and for all that follows if it fails.
struct PoolTolerances {
  Tolerances step;
  Tolerances substep;
};

/// When the multirate stepper shortens its steps.
struct StepControl {
  /// A cell that rises this fast from below this voltage is about to fire.
  static constexpr float rising_rate = 0.5;   // [mV/ms]
  static constexpr float rising_below = -30;  // [mV]
  /// [mV/ms] An imported cell that rises this fast is still in its upstroke, however high it is.
  static constexpr float late_rising_rate = 3;
  /// [ms] For these times after that a cell is part of the wavefront, and releases calcium.
  static constexpr float front_time = 0.9;
  static constexpr float release_time = 24;
  static constexpr float front_timer = release_time - front_time;

  /// A block takes n substeps where a slope's change over a long step, times this, is up to n^2.
  float per_voltage_change = 0;  // [ms/mV]
  float per_calcium_change = 0;  // [ms] for the change over the concentration
  int level_in_release = release_level;
  Tolerances quiet = {};
  Tolerances quiet_substep = {};  // for pools that fail even at the finest level
  PoolTolerances front = {};
};

/// What a long step reads and writes. Pointers are to block 0.
struct LongStep {
  VoltageTables::View tables;
  ConstantRows constants;
  StepControl control;
  FloatRow* state = nullptr;
  const float* predicted = nullptr;  // [mV] the voltage half-way through the step, less diffusion
  float* next_predicted = nullptr;
  const float* diffusion = nullptr;    // [mV/ms] its mean over the step
  std::ptrdiff_t predicted_apart = 0;  // from those three to their tangents
  const float* timer = nullptr;        // [ms] the refinement timer: `release_time` in a rising cell
  float* next_timer = nullptr;
  std::uint8_t* level = nullptr;  // of each block in its next step
  EventBounds bounds = {};
  EventBuffer* events = nullptr;
  bool prefetches = false;  // the blocks are too many for the cache
  double time = 0;          // [ms] at the step's start
  unsigned idle = 0;        // a bit for each cell of a lone block whose step is taken elsewhere
};

/// A part of the long step of a wavefront. front_schedule() puts them in order.
struct Substep {
  enum Kind { start, margin, upstroke, slow_currents, sample, pools, finish };
  Kind kind = start;
  float stimulated = 0;  // the part of it in which the stimulus lasts
  int index = 0;         // of a sample
};

/// One long step of a window: a few blocks around a wavefront, which take short steps together.
struct FrontStep {
  VoltageTables::View tables;
  ConstantRows constants;
  PoolTolerances tolerances;
  FloatRow* state = nullptr;
  int blocks = 0;
  std::span<const Substep> schedule;
  int pool_steps = 0;
  int front_steps = 0;
  const float* stimulus = nullptr;  // [mV/ms]
  float* history = nullptr;         // [mV] the window's voltages after each front step, by plane
  float* highest_inward = nullptr;  // [mV] at which each cell's net current was inward
};

/// Diffusion in a window of the grid's own cells.
struct GridLine {
  static constexpr int most_blocks = 5;
  static constexpr std::ptrdiff_t most_cells = most_blocks * block_cells;
  float coupling = 0;             // [1/ms] D / dx^2
  const float* inflow = nullptr;  // [mV/ms] through the window's ends; `most_cells` in each plane
};

/// Diffusion in a window of fine points.
struct FineLine {
  static constexpr int reach = 5;  // [points] of the heat kernel
  /// A point beyond an end, whose voltage is that of one inside plus `offset` [mV].
  struct Image {
    std::int32_t to;
    std::int32_t from;
    std::array<float, 2> offset;  // in each plane
  };
  /// The rows of scratch that a window needs.
  static constexpr std::ptrdiff_t work_rows(std::ptrdiff_t blocks, const BlockRows& rows) {
    return (blocks + 2) * (7 + 2 * rows.fast_gates + rows.held_terms) * rows.planes;
  }

  std::array<float, reach + 1> heat;  // the weights over half an upstroke step, from the centre
  std::array<Image, 2UL * reach> images;
  int travel = 0;  // [points] the most that a front moves in a pool step
  FloatRow* work = nullptr;
};

/// A window of tiles, whose diffusion the caller finds between the stages. The FrontStep's state,
/// constants and stimulus are those of all blocks. Its other arrays, and these, go by this list.
struct FrontTiles {
  /// The rows of scratch that a tile needs in each plane. The sodium current's terms come first.
  static constexpr int work_rows(const BlockRows& rows) {
    return rows.held_terms + 3 + 2 * rows.fast_gates;
  }

  const std::int32_t* blocks = nullptr;
  const TileWeights* const* weights = nullptr;
  std::ptrdiff_t own = 0;  // the others are ghosts, which take only the upstroke's steps
  std::ptrdiff_t count = 0;
  float* voltage = nullptr;          // [mV] a copy for the stencil, which is 0 in the padding
  const float* diffusion = nullptr;  // [mV/ms]
  std::ptrdiff_t apart = 0;          // from those two to their tangents
  FloatRow* work = nullptr;
  // If fine points lead some cells: a bit for each of those, and the rate of its voltage [mV/ms].
  const std::uint16_t* led = nullptr;
  const float* led_rates = nullptr;
};

/// Sixteen fine points of a sheet or a slab.
struct FineTile {
  std::ptrdiff_t first_row;  // of its state
  std::int32_t in_window;    // the tile of its cells
  std::int32_t pattern;      // which says what cell each point has
  unsigned points;           // a bit for each that is in the band
};

/// A band of them, whose diffusion the caller takes between the steps. The arrays go by its list.
struct FineTiles {
  const FineTile* tiles = nullptr;
  const LaneRow* cells = nullptr;  // of each pattern
  FloatRow* state = nullptr;
  ConstantRows constants;
  float* voltage = nullptr;            // [mV] which is 0 at the points that are not in the band
  std::ptrdiff_t apart = 0;            // from that to its tangent
  FloatRow* held = nullptr;            // the sodium current's terms, in each plane
  const FloatRow* stimulus = nullptr;  // [mV/ms]
  int steps = 0;                       // in one of the upstroke's
  Level slow_level = long_level;
  const float* inflow = nullptr;  // [mV/ms] of each cell of the window
  std::ptrdiff_t inflow_apart = 0;
};

/// Where the results of a FrontStep lie for one block of cells.
struct SteppedBlock {
  /// All that is needed of `before`. The last is the voltage's tangent, if there is one.
  static constexpr std::array<int, 6> rows_read_before(const BlockRows& row) {
    return {0,
            row.voltage_slope(),
            row.pool(0),
            row.increment(row.pool(0)),
            row.pool_slope(0),
            row.count() - row.in_plane()};
  }

  FloatRow* before = nullptr;
  FloatRow* after = nullptr;
  const float* history = nullptr;
  std::ptrdiff_t history_stride = 0;
  int front_steps = 0;
  const float* highest_inward = nullptr;
};

/// One stage of a uniform Runge-Kutta step. The rates are in single precision, and are added to a
/// state in double precision. Its short steps would otherwise be lost in rounding.
struct UniformStage {
  enum Part { start, trial, sum, parts };  // the step's start, where the stage looks, 6 mean rates
  ConstantRows constants;
  std::ptrdiff_t slots = 0;
  double* const* state = nullptr;    // an array of whole blocks for each variable
  FloatRow* work = nullptr;          // the parts of each variable of each block
  float* voltage = nullptr;          // is set to where the next stage looks
  float* slope = nullptr;            // [mV/ms] set by each stage
  float* current = nullptr;          // [uA/uF] the net ionic current, set by each stage
  const float* stimulus = nullptr;   // [mV/ms]
  const float* diffusion = nullptr;  // [mV/ms]
  double step = 0;                   // [ms]
  int stage = 0;                     // from 0 to 3
  Tolerances tolerances;
  bool is_shortest = false;  // no shorter step would be tried
  // The last stage sets these.
  float* error = nullptr;          // above 1 or NaN if the step must be taken again
  float* impossibility = nullptr;  // 0, or its code
};

}  // namespace alternans::ionic
