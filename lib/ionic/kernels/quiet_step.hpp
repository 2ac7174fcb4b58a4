// The long step of blocks far from any wavefront.

/// `v` is the voltage at the middle of the step, and `diffusion` [mV/ms] is diffusion.
template <class Source>
HWY_INLINE void whole_step(CellRows rows, Floats v, Floats diffusion, Floats length,
                           const Source& curves, const FloatConstants& constants) {
  const std::array<Floats, Cell::gates> gates = step_gates<0>(rows, curves);
  const std::array<Floats, Cell::factors> factors = factors_of(curves);
  MidpointPools pools(rows, length, constants);
  const Floats current = Cell::other_currents(v, factors, gates, pools, constants) +
                         Cell::sodium_current(factors[0], gates);
  rows.set(voltage_slope_row, -current);
  rows.set(0, rows[0] + length * (diffusion - current));
}

ALTERNANS_KERNEL void computed_step(CellRows rows, Floats v, Floats diffusion, const Tables& tables,
                                    Level level, const FloatConstants& constants) {
  whole_step(rows, v, diffusion, Floats::all(tables.step[level]),
             ComputedCurves(v, tables, level, constants), constants);
}

HWY_INLINE auto are_wild(Floats v) {
  return hn::Not(hn::Lt(hn::Abs(v.raw), Floats::all(wild_voltage).raw));
}

HWY_INLINE auto have_peaked(Floats slope_before, Floats slope) {
  return hn::AndNot(hn::Gt(slope.raw, Floats(0.0).raw), hn::Gt(slope_before.raw, Floats(0.0).raw));
}

/// A step that reports threshold crossings, calcium peaks and divergence.
HWY_INLINE void watched_step(const LongStep& step, std::ptrdiff_t cell, Floats diffusion,
                             Level level, int part) {
  const CellRows rows(step.state, cell);
  const FloatConstants& constants = constants_at(step.constants, cell);
  const float length = step.tables.step[level];
  const Floats v_before = rows[0];
  const Floats v_slope_before = rows[voltage_slope_row];
  const Floats calcium_slope_before = rows[first_slope_row];

  const Floats v = v_before + Floats::all(0.5F * length) * (v_slope_before + diffusion);
  const Location location(v, step.tables);
  auto strays = hn::Zero(Whole());
  location.mark(strays);
  if (HWY_UNLIKELY(step.tables.shapes == nullptr || !none_strayed(strays))) {
    computed_step(rows, v, diffusion, step.tables, level, constants);
  } else if (location.is_shared()) {
    whole_step(rows, v, diffusion, Floats::all(length),
               CurvesAt<SharedPosition>(location, step.tables, level), constants);
  } else {
    whole_step(rows, v, diffusion, Floats::all(length),
               CurvesAt<Position>(location, step.tables, level), constants);
  }

  const auto threshold = Floats::all(step.responses->threshold()).raw;
  const auto above = hn::Ge(rows[0].raw, threshold);
  const auto turns = have_peaked(calcium_slope_before, rows[first_slope_row]);
  const auto crosses = hn::Xor(hn::Ge(v_before.raw, threshold), above);
  const auto events = hn::Or(hn::Or(crosses, hn::And(turns, above)), are_wild(rows[0]));
  if (HWY_LIKELY(!any(events))) return;

  std::array<std::array<float, Floats::lanes>, 6> seen;
  v_before.store(seen[0].data());
  rows[0].store(seen[1].data());
  (rows[voltage_slope_row] - v_slope_before).store(seen[2].data());
  rows[first_pool_row].store(seen[3].data());
  calcium_slope_before.store(seen[4].data());
  rows[first_slope_row].store(seen[5].data());
  each_lane(events, [&](int lane) {
    step.responses->observe_slow_step(
        cell + lane, {step.time + part * double{length}, length, seen[0][lane], seen[1][lane],
                      seen[2][lane], seen[3][lane], seen[4][lane], seen[5][lane]});
  });
}

/// Diffusion over the step [mV/ms], from the voltages half-way through it.
HWY_INLINE Floats diffusion_term(const LongStep& step, std::ptrdiff_t cell) {
  const float* predicted = step.predicted + cell;
  Floats diffusion = Floats::all(step.stencil[0]) * Floats::load(predicted);
  for (std::ptrdiff_t k = 1; k < std::ssize(step.stencil); ++k) {
    diffusion = diffusion + Floats::all(step.stencil[k]) *
                                (Floats::load(predicted - k) + Floats::load(predicted + k));
  }
  return diffusion;
}

/// Leaves the predicted and the timer for the next long step.
HWY_INLINE void predict(const LongStep& step, std::ptrdiff_t cell, Floats v_before,
                        CellRows after) {
  const Floats length = Floats::all(step.tables.step[long_level]);
  (after[0] + 0.5 * length * after[voltage_slope_row]).store(step.next_predicted + cell);
  const auto rises = hn::And(hn::Gt((after[0] - v_before).raw, (rising_rate * length).raw),
                             hn::Lt(v_before.raw, Floats::all(rising_below).raw));
  const Floats timer = max(Floats::load(step.timer + cell) - length, 0);
  Floats(hn::IfThenElse(rises, Floats::all(step.refinement_time).raw, timer.raw))
      .store(step.next_timer + cell);
}

HWY_INLINE Level level_of(const LongStep& step, std::ptrdiff_t first) {
  Floats timer = 0.0;
  for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
    timer = max(timer, Floats::load(step.timer + first + lane));
  }
  return any(hn::Gt(timer.raw, Floats(0.0).raw)) ? release_level : long_level;
}

ALTERNANS_KERNEL void quiet_blocks(const LongStep& step, std::ptrdiff_t begin, std::ptrdiff_t end) {
  // Diffusion goes first, a batch at a time, so that no step waits for its own.
  constexpr std::ptrdiff_t batch = 16 * block_cells;
  std::array<Floats, batch / Floats::lanes> diffusion_terms;
  for (std::ptrdiff_t first = begin * block_cells; first < end * block_cells; first += batch) {
    const std::ptrdiff_t last = std::min(first + batch, end * block_cells);
    for (std::ptrdiff_t cell = first; cell < last; cell += Floats::lanes) {
      diffusion_terms[(cell - first) / Floats::lanes] = diffusion_term(step, cell);
    }
    Level level = long_level;
    for (std::ptrdiff_t cell = first; cell < last; cell += Floats::lanes) {
      if (cell % block_cells == 0) level = level_of(step, cell);
      const CellRows rows(step.state, cell);
      const Floats v_before = rows[0];
      for (int part = 0; part < (level == release_level ? release_steps : 1); ++part) {
        watched_step(step, cell, diffusion_terms[(cell - first) / Floats::lanes], level, part);
      }
      predict(step, cell, v_before, rows);
    }
  }
}

/// The cells from `begin` on whose timer is above `level`, in order.
void list_timers_above(const float* timer, std::ptrdiff_t begin, std::ptrdiff_t end, float level,
                       std::vector<std::ptrdiff_t>& cells) {
  for (std::ptrdiff_t cell = begin; cell < end; cell += Floats::lanes) {
    const auto found = hn::Gt(Floats::load(timer + cell).raw, Floats::all(level).raw);
    if (HWY_UNLIKELY(any(found))) each_lane(found, [&](int lane) { cells.push_back(cell + lane); });
  }
}
