// The long step of blocks far from any wavefront: diffusion once, and the cells in substeps.

/// The errors of the cells that count: those that are sound, and are not padding.
HWY_INLINE Floats counted(Floats error, const LongStep& step, std::ptrdiff_t cell, Number v) {
  return hn::IfThenElseZero(
      hn::And(is_cell(step.bounds, cell), is_sound(CellRows(step.state, cell), v)), error.raw);
}

HWY_INLINE Number predicted_midpoint(const StepStart& start, Number diffusion, float length) {
  return start.v + Floats::all(0.5F * length) * (start.voltage_slope + diffusion);
}

/// A step of 2^-depth long steps from `time`, with or without tables. If its error is too large, it
/// is taken again in halves. From the finest level on, pools that fail take substeps of their own.
/// Returns the error of the first attempt.
ALTERNANS_KERNEL Floats careful_step(const LongStep& step, std::ptrdiff_t cell, double time,
                                     int depth, const Number& diffusion) {
  const CellRows rows(step.state, cell);
  const FloatConstants& constants = constants_at(step.constants, cell);
  const Tolerances& tolerances = step.control.quiet;
  const float length = step.tables.step[long_level] / static_cast<float>(1 << depth);
  StepStart start;
  start.read(rows);
  const Number v = predicted_midpoint(start, diffusion, length);
  const CompensatedCurves curves =
      depth <= finest_quiet_level
          ? CompensatedCurves(v, step.tables, static_cast<Level>(depth), constants)
          : CompensatedCurves(v, {.step = {length}}, long_level, constants);
  const TrialStep<true> trial(rows, v, diffusion, Floats::all(length), curves, tolerances,
                              constants);
  const auto fails = [&](Floats error) HWY_ATTR {
    return any(hn::Not(is_tolerated(counted(error, step, cell, v))));
  };
  if (fails(trial.error())) {
    trial.take_back();
    if (depth < (fails(trial.error_of_pools()) ? finest_quiet_level : EventBuffer::most_halvings)) {
      careful_step(step, cell, time, depth + 1, diffusion);
      careful_step(step, cell, time + length / 2, depth + 1, diffusion);
      return trial.error();
    }
    midpoint_step(rows, v, diffusion, Floats::all(length), curves,
                  {tolerances, step.control.quiet_substep}, constants);
  }
  report_events(step, step.bounds, cell, time, length, start, rows);
  return trial.error();
}

/// The usual case of careful_step(). If that is needed, this returns false and changes nothing.
HWY_INLINE bool tabulated_step(const LongStep& step, std::ptrdiff_t cell, const StepStart& start,
                               Number diffusion, Level level, Floats& error) {
  // [ms] With shorter long steps, rounding would keep a slow gate from its steady state.
  constexpr float shortest = 0.05F;
  if (HWY_UNLIKELY(step.tables.step[long_level] < shortest)) return false;
  const float length = step.tables.step[level];
  const Number v = predicted_midpoint(start, diffusion, length);
  const auto attempt = [&](const auto& curves) HWY_ATTR {
    const TrialStep<false> trial(CellRows(step.state, cell), v, diffusion, Floats::all(length),
                                 curves, step.control.quiet, constants_at(step.constants, cell));
    error = trial.error();
    if (HWY_LIKELY(!any(hn::Not(is_tolerated(error))))) return true;
    if (!any(hn::Not(is_tolerated(counted(error, step, cell, v))))) return true;
    trial.take_back();
    return false;
  };
  const Location location(v, step.tables);
  auto strays = hn::Zero(Whole());
  location.mark(strays);
  if (HWY_UNLIKELY(step.tables.shapes == nullptr || !none_strayed(strays))) return false;
  return location.is_shared() ? attempt(CurvesAt<SharedPosition>(
                                    SharedPosition(location, step.tables), step.tables, level))
                              : attempt(CurvesAt<Position>(location, step.tables, level));
}

/// Asks for a part of a later block's rows. A sheet outgrows the cache, and the processor's own
/// guesses fail on rows that are read out of order.
HWY_INLINE void prefetch_rows(const LongStep& step, std::ptrdiff_t block, int part) {
  constexpr std::ptrdiff_t ahead = 3;
  // Steps that use tables leave the gates' increments alone.
  constexpr int first_skipped = row.increment(0) + 1;
  constexpr int skipped = row.increment(row.pool(0)) - first_skipped;
  constexpr int parts = 2 * vectors_in_block;
  constexpr int in_part = (row.impossibility() - skipped + parts - 1) / parts;
  const FloatRow* const rows = step.state + (block + ahead) * row.count();
  ALTERNANS_UNROLL
  for (int k = 0; k < in_part; ++k) {
    const int index = part * in_part + k;
    __builtin_prefetch(rows + index + (index < first_skipped ? 0 : skipped), 1);
  }
  if (part > 0) return;
  const std::ptrdiff_t cell = (block + ahead) * block_cells;
  for (const float* values :
       {step.timer, step.diffusion, step.bounds.low, static_cast<const float*>(step.bounds.high)}) {
    __builtin_prefetch(values + cell);
  }
  __builtin_prefetch(step.next_timer + cell, 1);
  __builtin_prefetch(step.next_predicted + cell, 1);
}

HWY_INLINE void quiet_block(const LongStep& step, const EventBounds& bounds, std::ptrdiff_t block,
                            Level level, const Number* diffusion) {
  const float length = step.tables.step[level];
  LevelChooser chooser(step, bounds);
  std::array<Floats, vectors_in_block> v_before;
  // The vectors take turns, so that one's substep can overlap the other's.
  for (int part = 0, parts = 1 << level; part < parts; ++part) {
    for (int i = 0; i < vectors_in_block; ++i) {
      const std::ptrdiff_t cell = block * block_cells + std::ptrdiff_t{i} * Floats::lanes;
      const CellRows rows(step.state, cell);
      const bool prefetches = step.prefetches && part == 0;
      if (prefetches) prefetch_rows(step, block, 2 * i);
      StepStart start;
      start.read(rows);
      if (part == 0) v_before[i] = value_of(start.v);
      const double time = step.time + part * double{length};
      Floats error;
      if (HWY_LIKELY(tabulated_step(step, cell, start, diffusion[i], level, error))) {
        report_events(step, bounds, cell, time, length, start, rows);
      } else {
        error = careful_step(step, cell, time, level, diffusion[i]);
      }
      if (prefetches) prefetch_rows(step, block, 2 * i + 1);
      if (part + 1 == parts) chooser.conclude(cell, v_before[i], start, level, rows, error);
    }
  }
  chooser.choose(block);
}

/// The idle cells may be firing, which a quiet step cannot follow. So they stand in for another.
ALTERNANS_KERNEL void fill_idle_lanes(const LongStep& step, std::ptrdiff_t block,
                                      Number* diffusion) {
  for (int i = 0; i < vectors_in_block; ++i) {
    const unsigned idle = step.idle >> i * Floats::lanes;
    const unsigned all = (1U << Floats::lanes) - 1;
    if ((idle & all) == 0) continue;
    const int other = (idle & all) == all ? std::countr_one(step.idle)
                                          : i * Floats::lanes + std::countr_one(idle);
    const auto is_idle = lanes_in(idle);
    const CellRows rows(step.state, block * block_cells + std::ptrdiff_t{i} * Floats::lanes);
    for (int k = 0; k < row.count(); ++k) {
      const Floats stand_in = Floats::all(step.state[block * row.count() + k].cell[other]);
      Floats(hn::IfThenElse(is_idle, stand_in.raw, Floats::load(rows.place(k)).raw))
          .store(rows.place(k));
    }
    diffusion[i] = choose(is_idle, 0.0, diffusion[i]);
  }
}

ALTERNANS_KERNEL std::ptrdiff_t quiet_blocks(const LongStep& given, Blocks blocks) {
  const LongStep step = given;  // which no store can change
  const EventBounds bounds = step.bounds;
  for (; !blocks.empty() && step.events->count < EventBuffer::full; ++blocks.begin) {
    std::array<Number, vectors_in_block> diffusion;
    ALTERNANS_UNROLL
    for (std::ptrdiff_t i = 0; i < vectors_in_block; ++i) {
      diffusion[i] = load_number(step.diffusion + blocks.begin * block_cells + i * Floats::lanes,
                                 step.predicted_apart);
    }
    if (HWY_UNLIKELY(step.idle != 0)) fill_idle_lanes(step, blocks.begin, diffusion.data());
    quiet_block(step, bounds, blocks.begin, static_cast<Level>(step.level[blocks.begin]),
                diffusion.data());
  }
  return blocks.begin;
}
