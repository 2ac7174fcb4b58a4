// The long step of a window of a cable's own cells. It is a few vectors long, and each stage waits
// for the one before, so the voltages and their diffusion stay in registers.

/// `fixed_vectors` is the number of vectors if that is known,
/// which lets the loops be unrolled, or else 0.
template <template <Level> class Lookup, int fixed_vectors>
class GridWindow {
 public:
  static constexpr int most_vectors =
      fixed_vectors > 0 ? fixed_vectors : GridLine::most_blocks* vectors_in_block;
  /// Apart from the window, which they would keep out of registers.
  struct Lookups {
    HWY_INLINE Lookups() {}  // an implicit one would not be compiled for this instruction set
    Lookup<upstroke_level> upstroke[most_vectors];
    Lookup<front_level> slow[most_vectors];
  };

  HWY_INLINE GridWindow(const FrontStep& step, const GridLine& line, Lookups& lookups)
      : step_(step), line_(line), lookups_(lookups), strays_(hn::Zero(Whole())) {
    const int count = vectors();
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) fast_[i][k] = rows(i)[k];
      held_[i] = pool_terms_of(rows(i), constants(i));
      missed_charge_[i] = 0.0;
      Floats(-unbounded).store(step_.highest_inward + cell(i));
    }
  }

  HWY_INLINE bool run() {
    const int count = vectors();
    for (const Substep& substep : step_.schedule) {
      if (substep.kind == Substep::upstroke) step_upstroke(Floats::all(substep.stimulated));
      if (substep.kind == Substep::slow_currents) step_slow_currents();
      if (substep.kind == Substep::sample) take_sample(substep.index);
      if (substep.kind == Substep::pools) step_pools(Floats::all(substep.stimulated));
    }
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) rows(i).set(k, fast_[i][k]);
      if constexpr (pools_take_sodium)
        give_sodium_to_pools(rows(i), missed_charge_[i], constants(i));
    }
    return none_strayed(strays_);
  }

 private:
  static constexpr bool is_compensated =
      std::is_same_v<Lookup<front_level>, ComputingLookup<front_level>>;
  using Fast = std::array<std::array<Number, fast_variables>, most_vectors>;
  struct Stages {
    Fast start;
    Fast sum;                                // the new values, or a compensated voltage's change
    std::array<Number, most_vectors> drive;  // [mV/ms] the stimulus, and diffusion at the ends
  };

  HWY_INLINE int vectors() const {
    return fixed_vectors > 0 ? fixed_vectors : step_.blocks * vectors_in_block;
  }
  static HWY_INLINE std::size_t cell(int i) { return static_cast<std::size_t>(i) * Floats::lanes; }
  HWY_INLINE CellRows rows(int i) const { return {step_.state, cell(i)}; }
  HWY_INLINE const FloatConstants& constants(int i) const {
    return constants_at(step_.constants, cell(i));
  }

  HWY_INLINE auto upstroke_curves(Number v, int i) {
    return lookups_.upstroke[i].at(v, step_.tables, constants(i), strays_);
  }
  HWY_INLINE auto slow_curves(Number v, int i) {
    return lookups_.slow[i].at(v, step_.tables, constants(i), strays_);
  }

  HWY_INLINE auto present_gates(int i) const {
    std::array<Number, Cell::gates> gates;
    ALTERNANS_UNROLL
    for (int g = 0; g < Cell::gates; ++g) {
      gates[g] = g < Cell::fast_gates ? fast_[i][row.gate(g)] : rows(i).gate(g);
    }
    return gates;
  }

  HWY_INLINE void change_voltage(int i, Number start, Number amount) {
    if (!is_compensated) {
      fast_[i][0] = start + amount;
      return;
    }
    rows(i).set(0, start);
    rows(i).template change<true>(0, amount);
    fast_[i][0] = rows(i).voltage();
  }

  HWY_INLINE void take_sample(int index) const {
    const int count = vectors();
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      store_number(fast_[i][0], step_.history + std::ptrdiff_t{index * count + i} * Floats::lanes,
                   std::ptrdiff_t{step_.front_steps} * count * Floats::lanes);
    }
  }

  HWY_INLINE void step_upstroke(Floats stimulated) {
    const int count = vectors();
    Stages stages;
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      stages.drive[i] = stimulated * Floats::load(step_.stimulus + cell(i)) +
                        load_number(line_.inflow + cell(i), GridLine::most_cells);
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) stages.start[i][k] = stages.sum[i][k] = fast_[i][k];
      if (is_compensated) stages.sum[i][0] = 0.0;
    }
    if constexpr (fixed_vectors > 0) {
      ALTERNANS_UNROLL
      for (int stage = 0; stage < 4; ++stage) take_stage({stage, step_.tables}, stages);
    } else {
      for (int stage = 0; stage < 4; ++stage) take_stage({stage, step_.tables}, stages);
    }
  }

  /// Moves `fast_` to where the next stage looks, or at last to the end of the step.
  HWY_INLINE void take_stage(const Stage& stage, Stages& stages) {
    const int count = vectors();
    Number before = fast_[0][0];
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      const Number v = fast_[i][0];
      const Number passive = diffusion_at(i, before) + stages.drive[i];
      before = v;
      const auto curves = upstroke_curves(v, i);
      const std::array<Number, Cell::gates> gates = present_gates(i);
      const Number sodium = sodium_current(v, curves, gates, held_[i], constants(i));
      if constexpr (pools_take_sodium)
        missed_charge_[i] = missed_charge_[i] + stage.weight * sodium;
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) {
        const Number rate = k == 0 ? passive - sodium : fast_gate_rate(k - 1, curves, gates);
        fast_[i][k] = stage.take(stages.start[i][k], rate, stages.sum[i][k]);
      }
      if (is_compensated && stage.number == 3)
        change_voltage(i, stages.start[i][0], stages.sum[i][0]);
    }
  }

  HWY_INLINE void step_slow_currents() {
    const int count = vectors();
    const Floats length = Floats::all(step_.tables.step[front_level]);
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      const Number v = slow_midpoint(rows(i), fast_[i][0], length);
      const Number slope = step_slow_gates(rows(i), v, slow_curves(v, i), present_gates(i),
                                           constants(i), step_.highest_inward + cell(i));
      change_voltage(i, fast_[i][0], length * slope);
    }
  }

  /// [mV/ms] The three-point Laplacian, with no current through the window's ends. `before` is the
  /// voltage of the vector before.
  HWY_INLINE Number diffusion_at(int i, Number before) const {
    if (line_.coupling == 0) return 0.0;  // a cell that has diverged must not spoil the others
    const bool is_last = i + 1 == vectors();
    const auto laplacian = [&](Floats lower, Floats v, Floats higher) HWY_ATTR {
      const auto lane = lane_numbers().raw;
      Floats left = left_of(lower, v);
      Floats right = right_of(v, higher);
      if (i == 0) left = hn::IfThenElse(hn::Eq(lane, Floats(0.0).raw), v.raw, left.raw);
      if (is_last) {
        right = hn::IfThenElse(hn::Eq(lane, Floats(Floats::lanes - 1).raw), v.raw, right.raw);
      }
      return Floats::all(line_.coupling) * (left + right - 2 * v);
    };
    return linearly(laplacian, before, fast_[i][0], fast_[is_last ? i : i + 1][0]);
  }

  HWY_INLINE void step_pools(Floats stimulated) {
    const int count = vectors();
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      Drive drive = {stimulated * Floats::load(step_.stimulus + cell(i)), 0.0};
      if constexpr (Form::reads_coupling) {
        drive.coupling = diffusion_at(i, fast_[std::max(i - 1, 0)][0]) +
                         load_number(line_.inflow + cell(i), GridLine::most_cells);
      }
      const Number v = fast_[i][0];
      const Number sampled = step_pools_alone(
          step_, rows(i), {v, present_gates(i), factors_of(slow_curves(v, i)), drive},
          constants(i));
      if constexpr (pools_take_sodium) missed_charge_[i] = missed_charge_[i] - sampled;
      held_[i] = pool_terms_of(rows(i), constants(i));
    }
  }

  const FrontStep& step_;
  const GridLine line_;
  Lookups& lookups_;
  hn::Vec<Whole> strays_;
  Fast fast_;  // the voltage and the fast gates
  std::array<PoolTerms, most_vectors> held_;
  std::array<Number, most_vectors> missed_charge_;  // [mV] of sodium, by the pools
};

template <template <Level> class Lookup, int fixed_vectors>
ALTERNANS_KERNEL bool run_window(const FrontStep& step, const GridLine& line) {
  const FrontStep copy = step;  // which no store can change, so that it stays in registers
  using LineWindow = GridWindow<Lookup, fixed_vectors>;
  typename LineWindow::Lookups lookups;
  return LineWindow(copy, line, lookups).run();
}

bool grid_window(const FrontStep& step, const GridLine& line) {
  if (step.tables.shapes == nullptr) return run_window<ComputingLookup, 0>(step, line);
  if constexpr (vectors_in_block <= 2 && planes == 1 && !is_large) {
    if (step.blocks == 1) return run_window<TableLookup, vectors_in_block>(step, line);
    if (step.blocks == 2) return run_window<TableLookup, 2 * vectors_in_block>(step, line);
  }
  return run_window<TableLookup, 0>(step, line);
}
