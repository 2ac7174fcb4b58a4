// Compiled once for each cell, whose name is ALTERNANS_CELL and whose equations are in
// ALTERNANS_CELL_FILE, and once more with ALTERNANS_TANGENT. Highway then reads this file again for
// each instruction set.

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstring>
#include <numbers>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <utility>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/events/detector.hpp"
#include "alternans/parallel/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "alternans/ionic/kernels/kernels.cpp"
#include <hwy/foreach_target.h>
// Only after foreach_target.h:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#define ALTERNANS_UNROLL _Pragma("GCC unroll 32")
#define ALTERNANS_KERNEL __attribute__((noinline, flatten))
#define ALTERNANS_UNROLL_PAIR _Pragma("GCC unroll 2")

HWY_BEFORE_NAMESPACE();
namespace alternans::ionic::ALTERNANS_CELL::HWY_NAMESPACE {

// Each builds on those before it.
// clang-format off
#include "alternans/ionic/kernels/pack.hpp"
#include "alternans/ionic/kernels/number.hpp"
#include "alternans/ionic/kernels/rush_larsen.hpp"
#include ALTERNANS_CELL_FILE
#include "alternans/ionic/kernels/scaled_gate.hpp"
#include "alternans/ionic/kernels/lookup.hpp"
#include "alternans/ionic/kernels/front_lookup.hpp"
#include "alternans/ionic/kernels/cell_rows.hpp"
#include "alternans/ionic/kernels/midpoint_step.hpp"
#include "alternans/ionic/kernels/line_diffusion.hpp"
#include "alternans/ionic/kernels/step_control.hpp"
#include "alternans/ionic/kernels/watch.hpp"
#include "alternans/ionic/kernels/quiet_step.hpp"
#include "alternans/ionic/kernels/front_step.hpp"
#include "alternans/ionic/kernels/grid_window.hpp"
#include "alternans/ionic/kernels/fine_window.hpp"
#ifndef ALTERNANS_TANGENT
#include "alternans/ionic/kernels/uniform_stage.hpp"
#endif
// clang-format on

template <class Equations>
std::optional<ProvenRanges> proven_ranges() {
  if constexpr (requires { Equations::proven(); }) return Equations::proven();
  return {};
}

class Code final : public CellCode {
  using Constants = Cell::Constants<double>;
  static constexpr int constant_count = sizeof(Constants) / sizeof(double);

  static Constants unpack(std::span<const double> values) {
    Constants constants{};
    std::memcpy(static_cast<void*>(&constants), values.data(), sizeof(constants));
    return constants;
  }

 public:
  CellLayout layout() const override {
    Constants constants{};
    Namer namer;
    constants.name_each(namer);
    CellLayout layout{namer.specs(), {},  constant_count,       Cell::start(),
                      Cell::factors, row, proven_ranges<Cell>()};
    for (const double* place : namer.places()) {
      layout.places.push_back(static_cast<int>(place - reinterpret_cast<double*>(&constants)));
    }
    for (int k = 0; k < (planes - 1) * variables; ++k) {
      layout.variables.push_back({tangent_prefix + layout.variables[k].name, 0});
    }
    return layout;
  }

  int lanes() const override { return Floats::lanes; }

  Scales derive(std::span<double> values) const override {
    Constants constants = unpack(values);
    constants.derive();
    std::memcpy(values.data(), &constants, sizeof(constants));
    return Cell::scales(constants);
  }

  std::vector<double> curves(double voltage, std::span<const double> constants,
                             const LevelSteps& steps, bool is_scale_apart) const override {
    const auto [gates, factors] = is_scale_apart ? Cell::at_voltage(voltage, unpack(constants))
                                                 : curves_at(voltage, unpack(constants));
    std::vector<double> values;
    values.reserve((1 + levels) * Cell::gates + Cell::factors);
    for (const Kinetics<double>& gate : gates) values.push_back(gate.steady);
    values.insert(values.end(), factors.begin(), factors.end());
    for (int level = 0; level < levels; ++level) {
      for (int g = 0; g < Cell::gates; ++g) {
        values.push_back(is_scale_apart && g == scaled_gate
                             ? gates[g].rate * steps[level]
                             : gate_coefficient<double>(gates[g].rate, steps[level], level));
      }
    }
    return values;
  }

  int table_place(int segment, int power) const override { return place_in_table(segment, power); }

  void equilibrate_totals(FloatRow* state, const ConstantRows& constants, std::ptrdiff_t blocks,
                          bool keeps_sum) const override {
    equilibrate_block_totals(state, constants, blocks, keeps_sum);
  }

  void fold_increments(FloatRow* state, const Blocks& blocks) const override {
    fold_block_increments(state, blocks);
  }

  void find_timers_above(const float* timer, std::ptrdiff_t begin, std::ptrdiff_t end, float level,
                         std::vector<std::ptrdiff_t>& cells) const override {
    list_timers_above(timer, begin, end, level, cells);
  }

  void step_quiet(const LongStep& step, const Blocks& blocks) const override {
    quiet_blocks(step, blocks);
  }

  bool step_front(const FrontStep& step, const GridLine& line) const override {
    return grid_window(step, line);
  }

  void step_front(const FrontStep& step, const FineLine& line) const override {
    fine_window(step, line);
  }

  void interpolate(const Interpolation& interpolation) const override {
    interpolate_rows(interpolation);
  }

  unsigned conclude_front(const LongStep& step, std::ptrdiff_t block,
                          const SteppedBlock& stepped) const override {
    return conclude_block(step, block, stepped);
  }

#ifdef ALTERNANS_TANGENT
  bool spoil_only_the_current(std::span<const double> /*values*/) const override {
    throw std::logic_error("only a cell's plain code evaluates its rates");
  }

  void step_uniform(const UniformStage& /*stage*/) const override {
    throw std::logic_error("uniform steps carry no tangent");
  }
#else
  bool spoil_only_the_current(std::span<const double> values) const override {
    FloatConstants constants;
    for (int k = 0; k < constant_count; ++k) reinterpret_cast<Floats*>(&constants)[k] = values[k];
    const std::vector<Variable> start = Cell::start();
    std::array<Floats, variables> state;
    for (int k = 0; k < variables; ++k) state[k] = start[k].start;
    const std::array<Floats, variables> rates = rates_at(state, 0.01, constants);
    int spoilt = 0;
    for (int k = 0; k < variables; ++k) spoilt += std::isnan(hn::GetLane(rates[k].raw)) ? 1 : 0;
    return spoilt == 1 && std::isnan(hn::GetLane(rates[0].raw));
  }

  void step_uniform(const UniformStage& stage) const override {
    uniform_stage(stage);
  }
#endif
};

const CellCode* code() {
  static const Code instance;
  return &instance;
}

}  // namespace alternans::ionic::ALTERNANS_CELL::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace alternans::ionic::ALTERNANS_CELL {

CodeVariants<CellCode> variants() {
  return ALTERNANS_CODE_VARIANTS(code);
}

}  // namespace alternans::ionic::ALTERNANS_CELL
#endif
