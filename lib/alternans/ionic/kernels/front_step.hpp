// The parts of which every window makes its Substeps.

constexpr int fast_variables = 1 + Cell::fast_gates;

/// One of the four stages of the classical Runge-Kutta method, in an upstroke's step.
struct Stage {
  int number;
  Floats weight;   // [ms] of its rate in the whole step
  Floats advance;  // [ms] to where the next stage looks

  HWY_INLINE Stage(int stage, const Tables& tables)
      : number(stage),
        weight(Floats::all(tables.step[upstroke_level] *
                           (stage == 0 || stage == 3 ? 1 / 6.0F : 1 / 3.0F))),
        advance(Floats::all(tables.step[upstroke_level] * (stage == 2 ? 1 : 0.5F))) {}

  /// Adds its `rate` to the `sum`, which the first stage is given as the `start`. Returns where the
  /// next stage looks, or at last the end of the step.
  HWY_INLINE Number take(Number start, Number rate, Number& sum) const {
    sum = sum + weight * rate;
    return number == 3 ? copy_of(sum) : start + advance * rate;
  }
};

HWY_INLINE PoolTerms pool_terms_of(CellRows rows, const FloatConstants& constants) {
  return Form::hold<Number>(FrozenPools{rows}, constants);
}

template <class Source>
HWY_INLINE Number sodium_current(Number v, const Source& curves, const Gates& gates,
                                 const PoolTerms& held, const FloatConstants& constants) {
  return Form::sodium_current(v, factors_of<Form::sodium_factors>(curves), gates, held, constants);
}

template <class Source>
HWY_INLINE Number fast_gate_rate(int gate, const Source& curves, const Gates& gates) {
  return (curves.steady(gate) - gates[gate]) * curves.coefficient(gate);
}

/// Raises `highest` [mV] to `v` where the cell's own currents give it a rising `slope`.
HWY_INLINE void note_inward(Number v, Number slope, float* highest) {
  const Floats before = Floats::load(highest);
  Floats(hn::IfThenElse(hn::Gt(value_of(slope).raw, Floats(0.0).raw), max(before, value_of(v)).raw,
                        before.raw))
      .store(highest);
}

/// With the pools as they are.
HWY_INLINE Currents<Number> frozen_currents(CellRows rows, const Number& v, const Factors& factors,
                                            const Gates& gates, const FloatConstants& constants) {
  FrozenPools pools{rows};
  return Form::currents(v, factors, gates, pools, constants);
}

/// The voltage half-way through a step of the slow currents.
HWY_INLINE Number slow_midpoint(CellRows rows, Number v, Floats length) {
  return v + 0.5 * length * rows[row.voltage_slope()];
}

/// Advances the slow gates about the midpoint `v`, and returns the slope [mV/ms] that all currents
/// but sodium's give the voltage. Of `present` it reads the fast gates.
template <class Source>
HWY_INLINE Number step_slow_gates(CellRows rows, Number v, const Source& curves,
                                  const Gates& present, const FloatConstants& constants,
                                  float* highest_inward) {
  Gates gates = step_gates<Cell::fast_gates>(rows, curves, constants);
  ALTERNANS_UNROLL
  for (int g = 0; g < Cell::fast_gates; ++g) gates[g] = copy_of(present[g]);
  const Currents<Number> currents =
      call<frozen_currents>(rows, v, factors_of(curves), gates, constants);
  const Number slope = -currents.other;
  rows.set(row.voltage_slope(), slope);
  note_inward(v, slope - currents.sodium, highest_inward);
  return slope;
}

/// The voltage after a step of those from `v`, in a tile.
HWY_INLINE Number after_slow_currents(CellRows rows, Number v, const Tables& tables, Level level,
                                      const FloatConstants& constants, float* highest_inward) {
  const Floats length = Floats::all(tables.step[level]);
  const Number middle = slow_midpoint(rows, v, length);
  with_all_curves(
      middle, tables, level,
      constants, [&](const auto& curves) HWY_ATTR __attribute__((always_inline)) {
        v = v +
            length * step_slow_gates(rows, middle, curves, rows.gates(), constants, highest_inward);
      });
  return v;
}

/// One of a window's pool steps. Returns the charge [mV] that the pools took the sodium current to
/// carry.
HWY_INLINE Number step_pools_alone(const FrontStep& step, CellRows rows, const Membrane& membrane,
                                   const FloatConstants& constants) {
  const Floats length =
      Floats::all(step.tables.step[long_level] / static_cast<float>(step.pool_steps));
  return length * step_pools(rows, length, membrane, step.tolerances, constants).sodium;
}

/// The pools sample the sodium current too seldom, and would drift over hundreds of beats. So they
/// are given the `charge` [mV] that they have missed.
HWY_INLINE void give_sodium_to_pools(CellRows rows, Number charge,
                                     const FloatConstants& constants) {
  const auto shares = Form::sodium_shares<Number>(constants);
  ALTERNANS_UNROLL
  for (int k = 0; k < Cell::pools; ++k) {
    if (Form::takes_sodium[k]) rows.add_to_pool(k, shares[k] * charge);
  }
}

ALTERNANS_KERNEL unsigned conclude_block(const LongStep& step, std::ptrdiff_t block,
                                         const SteppedBlock& stepped) {
  const EventBounds bounds = step.bounds;
  LevelChooser chooser(step, bounds);
  unsigned eventful = 0;
  for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
    const std::ptrdiff_t cell = block * block_cells + lane;
    const CellRows after(stepped.after, lane);
    StepStart start;
    start.read(CellRows(stepped.before, lane));
    eventful |= lanes_with_events(bounds, cell, lane, start, stepped) << lane;
    // The upstroke has changed the voltage's slope, which says nothing about the next step.
    start.voltage_slope = after[row.voltage_slope()];
    chooser.conclude(cell, value_of(start.v), start, long_level, after, 0.0);
  }
  chooser.choose(block);
  return eventful;
}
