// Finds the few cells of a step that the detector of action potentials must look at.

/// Whether voltages from `lowest` to `highest` leave their bounds. NaN does.
HWY_INLINE auto leave_range(const EventBounds& bounds, std::ptrdiff_t cell, Floats lowest,
                            Floats highest) {
  return hn::Not(hn::And(hn::Ge(lowest.raw, Floats::load(bounds.low + cell).raw),
                         hn::Lt(highest.raw, Floats::load(bounds.high + cell).raw)));
}

/// Whether the calcium has passed a peak in a cell that is not at rest.
HWY_INLINE auto pass_peak(const EventBounds& bounds, std::ptrdiff_t cell, Floats slope_before,
                          Floats slope) {
  const auto zero = Floats(0.0).raw;
  return hn::And(hn::AndNot(hn::Gt(slope.raw, zero), hn::Gt(slope_before.raw, zero)),
                 hn::Gt(Floats::load(bounds.low + cell).raw, Floats::all(-wild_voltage).raw));
}

/// Reports a midpoint step from `time`, where the detector needs to see it.
HWY_INLINE void report_events(const LongStep& step, const EventBounds& bounds, std::ptrdiff_t cell,
                              double time, float length, const StepStart& start, CellRows after) {
  const Floats v = value_of(after.voltage());
  const Floats slope = value_of(after[row.voltage_slope()]);
  const Floats calcium_slope = value_of(after[row.pool_slope(0)]);
  const auto events = hn::Or(leave_range(bounds, cell, v, v),
                             pass_peak(bounds, cell, start.calcium_slope, calcium_slope));
  if (HWY_LIKELY(!any(events))) return;

  std::array<std::array<float, Floats::lanes>, 7> seen;
  value_of(start.v).store(seen[0].data());
  v.store(seen[1].data());
  (slope - value_of(start.voltage_slope)).store(seen[2].data());
  slope.store(seen[3].data());
  value_of(after.pool(0)).store(seen[4].data());
  start.calcium_slope.store(seen[5].data());
  calcium_slope.store(seen[6].data());
  each_lane(hn::And(events, is_cell(bounds, cell)), [&](int lane) {
    if ((step.idle >> (cell + lane) % block_cells & 1U) != 0) return;
    bounds.high[cell + lane] = -std::numeric_limits<float>::infinity();
    step.events->events[step.events->count++] = {
        cell + lane,
        {time, length, seen[0][lane], seen[1][lane], seen[2][lane], -seen[3][lane], seen[4][lane],
         seen[5][lane], seen[6][lane]}};
  });
}

/// A bit for each cell of a vector in a window that the detector needs to see.
HWY_INLINE unsigned lanes_with_events(const EventBounds& bounds, std::ptrdiff_t cell, int lane,
                                      const StepStart& start, const SteppedBlock& stepped) {
  const CellRows after(stepped.after, lane);
  Floats lowest = value_of(after.voltage());
  Floats highest = lowest;
  for (int done = 0; done < stepped.front_steps; ++done) {
    const Floats v = Floats::load(stepped.history + done * stepped.history_stride + lane);
    lowest = min(lowest, v);
    highest = max(highest, v);
  }
  return bits_of(
      hn::Or(leave_range(bounds, cell, lowest, highest),
             pass_peak(bounds, cell, start.calcium_slope, value_of(after[row.pool_slope(0)]))));
}
