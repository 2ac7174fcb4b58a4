// What the long steps of all windows share. Each has three parts, split symmetrically after Strang
// (1968, SIAM J. Numer. Anal. 5, 506):
//  - the upstroke: diffusion, the sodium current and its fast gates, in fourth-order steps;
//  - the other gates and currents, in midpoint steps;
//  - the pools, in longer midpoint steps.

constexpr int fast_variables = 1 + Cell::fast_gates;

/// The part of the next upstroke step, from 0 to 1, in which the stimulus still lasts.
HWY_INLINE Floats stimulated_part(const FrontStep& step, int upstrokes_done) {
  return min(max(Floats::all(step.stimulus_steps - static_cast<float>(upstrokes_done)), 0), 1);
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
  FrozenPools pools{rows};
  const Number slope = -Cell::other_currents(v, factors_of(curves), gates, pools, constants);
  rows.set(row.voltage_slope(), slope);
  note_inward(v, slope - Cell::sodium_current(curves.factor(0), gates), highest_inward);
  return slope;
}

template <class Source>
HWY_INLINE void step_pools_alone(CellRows rows, Number v, Floats length, const Source& curves,
                                 const FloatConstants& constants) {
  MidpointPools pools(rows, length, constants);
  Cell::other_currents(v, factors_of(curves), rows.gates(), pools, constants);
}

ALTERNANS_KERNEL unsigned conclude_block(const LongStep& step, std::ptrdiff_t block,
                                         const SteppedBlock& stepped) {
  const Detector::Watch watch = step.detector->watch();
  LevelChooser chooser(step, watch);
  unsigned eventful = 0;
  for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
    const std::ptrdiff_t cell = block * block_cells + lane;
    const CellRows after(stepped.after, lane);
    StepStart start;
    start.read(CellRows(stepped.before, lane));
    eventful |= watch_window(watch, cell, lane, start, stepped) << lane;
    // The upstroke has changed the voltage's slope, which says nothing about the next step.
    start.voltage_slope = after[row.voltage_slope()];
    chooser.conclude(cell, value_of(start.v), start, long_level, after);
  }
  chooser.choose(block);
  return eventful;
}
