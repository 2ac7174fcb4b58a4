// The long step of a window around a wavefront, split symmetrically into three parts:
//  - diffusion, the sodium current and its fast gates, in fourth-order Runge-Kutta steps;
//  - the other gates and currents, in midpoint steps;
//  - the pools, in longer midpoint steps.

constexpr int vectors_in_block = block_cells / Floats::lanes;
constexpr int fast_variables = 1 + Cell::fast_gates;

/// `fixed_vectors` is their number if known, which lets the loops be unrolled, or else 0.
template <template <Level> class Lookup, int fixed_vectors>
class Window {
 public:
  static constexpr int most_vectors =
      fixed_vectors > 0 ? fixed_vectors : FrontStep::most_blocks* vectors_in_block;
  /// Apart from the window, which they would keep out of registers.
  struct Lookups {
    HWY_INLINE Lookups() {}  // an implicit one would not be compiled for this instruction set
    Lookup<upstroke_level> upstroke[most_vectors];
    Lookup<front_level> slow[most_vectors];
  };

  HWY_INLINE Window(const FrontStep& step, Lookups& lookups)
      : step_(step), lookups_(lookups), strays_(hn::Zero(Whole())) {
    const int count = vectors();
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) fast_[i][k] = rows(i)[k];
    }
  }

  HWY_INLINE bool run() {
    const int count = vectors();
    const int in_pool_step = step_.front_steps / step_.pool_steps;
    int upstrokes_done = 0;
    for (int done = 0, to_pool_step = in_pool_step / 2; done < step_.front_steps; ++done) {
      for (int part = 0; part < 2 * step_.upstroke_steps; ++part) {
        if (part == step_.upstroke_steps) step_slow_currents();
        step_upstroke(upstrokes_done++);
      }
      ALTERNANS_UNROLL_PAIR
      for (int i = 0; i < count; ++i) {
        fast_[i][0].store(step_.history + std::ptrdiff_t{done * vectors() + i} * Floats::lanes);
      }
      if (--to_pool_step > 0) continue;
      to_pool_step = in_pool_step;
      step_pools();
    }
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) rows(i).set(k, fast_[i][k]);
    }
    return none_strayed(strays_);
  }

 private:
  using Fast = std::array<std::array<Floats, fast_variables>, most_vectors>;
  struct Stages {
    Fast start;
    Fast sum;
    std::array<Floats, most_vectors> drive;  // [mV/ms] the stimulus, and diffusion at the ends
  };

  HWY_INLINE int vectors() const {
    return fixed_vectors > 0 ? fixed_vectors : step_.blocks * vectors_in_block;
  }
  static HWY_INLINE std::size_t cell(int i) { return static_cast<std::size_t>(i) * Floats::lanes; }
  HWY_INLINE CellRows rows(int i) const { return {step_.state, cell(i)}; }
  HWY_INLINE const FloatConstants& constants(int i) const {
    return constants_at(step_.constants, cell(i));
  }

  HWY_INLINE auto upstroke_curves(Floats v, int i) {
    return lookups_.upstroke[i].at(v, step_.tables, constants(i), strays_);
  }
  HWY_INLINE auto slow_curves(Floats v, int i) {
    return lookups_.slow[i].at(v, step_.tables, constants(i), strays_);
  }

  /// The sum of the neighbours' voltages. No current leaves through the window's ends.
  HWY_INLINE Floats neighbours(Floats before, int i) const {
    const auto lane = lane_numbers().raw;
    const Floats v = fast_[i][0];
    Floats left = left_of(before, v);
    Floats right = right_of(v, fast_[i + 1 < vectors() ? i + 1 : i][0]);
    if (i == 0) left = hn::IfThenElse(hn::Eq(lane, Floats(0.0).raw), v.raw, left.raw);
    if (i + 1 == vectors()) {
      right = hn::IfThenElse(hn::Eq(lane, Floats(Floats::lanes - 1).raw), v.raw, right.raw);
    }
    return left + right;
  }

  HWY_INLINE void step_upstroke(int done) {
    const int count = vectors();
    const Floats stimulated =
        min(max(Floats::all(step_.stimulus_steps - static_cast<float>(done)), 0), 1);
    Stages stages;
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      stages.drive[i] = stimulated * Floats::load(step_.stimulus + cell(i)) +
                        Floats::load(step_.inflow + cell(i));
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) stages.start[i][k] = stages.sum[i][k] = fast_[i][k];
    }
    if constexpr (fixed_vectors > 0) {
      ALTERNANS_UNROLL
      for (int stage = 0; stage < 4; ++stage) take_stage(stage, stages);
    } else {
      for (int stage = 0; stage < 4; ++stage) take_stage(stage, stages);
    }
  }

  /// Moves `fast_` to where the next stage looks, or at last to the end of the step.
  HWY_INLINE void take_stage(int stage, Stages& stages) {
    const int count = vectors();
    const float length = step_.tables.step[upstroke_level];
    const Floats weight = Floats::all(length * (stage == 0 || stage == 3 ? 1 / 6.0F : 1 / 3.0F));
    const Floats advance = Floats::all(length * (stage == 2 ? 1 : 0.5F));
    const Floats coupling = Floats::all(step_.coupling);
    Floats before = fast_[0][0];
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      const Floats v = fast_[i][0];
      const Floats passive = coupling * (neighbours(before, i) - 2 * v) + stages.drive[i];
      before = v;
      const auto curves = upstroke_curves(v, i);
      std::array<Floats, Cell::gates> gates;
      ALTERNANS_UNROLL
      for (int g = 0; g < Cell::gates; ++g) {
        gates[g] = g < Cell::fast_gates ? fast_[i][1 + g] : rows(i)[first_gate_row + g];
      }
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) {
        const Floats rate = k == 0
                                ? passive - Cell::sodium_current(curves.factor(0), gates)
                                : (curves.steady(k - 1) - gates[k - 1]) * curves.coefficient(k - 1);
        stages.sum[i][k] = stages.sum[i][k] + weight * rate;
        fast_[i][k] = stage == 3 ? stages.sum[i][k] : stages.start[i][k] + advance * rate;
      }
    }
  }

  HWY_INLINE void step_slow_currents() {
    const int count = vectors();
    const Floats length = Floats::all(step_.tables.step[front_level]);
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      const Floats v = fast_[i][0] + 0.5 * length * rows(i)[voltage_slope_row];
      const auto curves = slow_curves(v, i);
      const auto gates = step_gates<Cell::fast_gates>(rows(i), curves);
      FrozenPools pools{rows(i)};
      const Floats slope = -Cell::other_currents(v, factors_of(curves), gates, pools, constants(i));
      rows(i).set(voltage_slope_row, slope);
      fast_[i][0] = fast_[i][0] + length * slope;
    }
  }

  HWY_INLINE void step_pools() {
    const int count = vectors();
    const Floats length =
        Floats::all(step_.tables.step[long_level] / static_cast<float>(step_.pool_steps));
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < count; ++i) {
      const auto curves = slow_curves(fast_[i][0], i);
      MidpointPools pools(rows(i), length, constants(i));
      Cell::other_currents(fast_[i][0], factors_of(curves),
                           step_gates<Cell::gates>(rows(i), curves), pools, constants(i));
    }
  }

  const FrontStep& step_;
  Lookups& lookups_;
  hn::Vec<Whole> strays_;
  Fast fast_;  // the voltage and the fast gates
};

template <template <Level> class Lookup, int fixed_vectors>
ALTERNANS_KERNEL bool run_window(const FrontStep& step) {
  const FrontStep copy = step;  // which no store can change, so that it stays in registers
  typename Window<Lookup, fixed_vectors>::Lookups lookups;
  return Window<Lookup, fixed_vectors>(copy, lookups).run();
}

bool front_window(const FrontStep& step) {
  if (step.tables.shapes == nullptr) return run_window<ComputingLookup, 0>(step);
  if constexpr (vectors_in_block <= 2) {
    if (step.blocks == 1) return run_window<TableLookup, vectors_in_block>(step);
    if (step.blocks == 2) return run_window<TableLookup, 2 * vectors_in_block>(step);
  }
  return run_window<TableLookup, 0>(step);
}

unsigned conclude_block(const LongStep& step, std::ptrdiff_t block, FloatRow* stepped) {
  unsigned eventful = 0;
  for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
    const CellRows before(step.state, block * block_cells + lane);
    const CellRows after(stepped, lane);
    predict(step, block * block_cells + lane, before[0], after);
    const auto crosses = [&](float level) {
      const auto all = Floats::all(level).raw;
      return bits_of(hn::Xor(hn::Ge(before[0].raw, all), hn::Ge(after[0].raw, all)));
    };
    eventful |= (crosses(step.responses->threshold()) | crosses(step.responses->firing_level()) |
                 bits_of(have_peaked(before[first_slope_row], after[first_slope_row])) |
                 bits_of(are_wild(after[0])))
                << lane;
  }
  return eventful;
}
