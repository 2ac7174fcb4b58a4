// Substeps for the pools of a cell in which one can change within microseconds, as the dyadic
// calcium of Jafri, Rice and Winslow (1998) does. Each cell chooses its own. The voltage and the
// gates stay as they are at the middle of the whole step.

/// Gives the pools as MidpointPools does, but only notes their slopes.
struct TrialPools {
  static constexpr bool is_implicit = true;
  CellRows rows;
  Floats step;
  Floats applied;  // [mV/ms]
  std::array<Number, Cell::pools>& slopes;

  HWY_INLINE Number operator[](int pool) const {
    return rows.pool(pool) + 0.5 * step * slope_before(pool);
  }
  HWY_INLINE Number stimulus() const { return applied; }
  HWY_INLINE Number weight() const { return step * implicit_weight; }
  HWY_INLINE Number slope_before(int pool) const { return rows[row.pool_slope(pool)]; }
  HWY_INLINE void change(int pool, Number rate) { slopes[pool] = rate; }

  /// Over what is allowed. A step that throws a switch must be short enough to time it.
  template <class Equations>
  HWY_INLINE Floats error(const FloatConstants& constants) const {
    constexpr double tolerance = 0.01;  // of a pool, by which its prediction may miss
    constexpr double timing = 0.001;    // of a pool, by which it may change in such a step
    const Floats far = 100.0;           // which NaN counts as
    std::array<Number, Cell::pools> before;
    std::array<Number, Cell::pools> after;
    for (int k = 0; k < Cell::pools; ++k) {
      before[k] = rows.pool(k);
      after[k] = before[k] + step * slopes[k];
    }
    const auto keeps_switches = hn::Eq(value_of(Equations::switches(before, constants)).raw,
                                       value_of(Equations::switches(after, constants)).raw);
    Floats worst = 0.0;
    for (int k = 0; k < Cell::pools; ++k) {
      if (Equations::sudden_floors[k] == 0) continue;
      const Floats weight = step / (abs(value_of(before[k])) + Equations::sudden_floors[k]);
      const Floats miss = weight * abs(value_of(slopes[k] - slope_before(k))) * (1 / tolerance);
      const Floats change = weight * abs(value_of(slopes[k])) * (1 / timing);
      worst = max(worst, hn::IfThenElse(hn::Lt(miss.raw, far.raw), miss.raw, far.raw));
      worst = max(worst, hn::IfThenZeroElse(keeps_switches, min(change, 4).raw));
    }
    return worst;
  }
};

/// Returns the mean currents.
template <class Equations>
ALTERNANS_KERNEL Currents<Number> substep_pools(CellRows rows, const Number& v, Floats length,
                                                Floats stimulus, const Factors& factors,
                                                const Gates& gates,
                                                const FloatConstants& constants) {
  constexpr int most_trials = 2000;  // then it takes the rest at once, and so may diverge
  const Floats shortest = length * 1e-5;
  const Floats zero = 0.0;
  Currents<Number> mean = {0.0, 0.0};
  std::array<Number, Cell::pools> slopes;
  Floats left = length;
  Floats wanted = length;
  for (int trial = 1; any(hn::Gt(left.raw, zero.raw)); ++trial) {
    const bool is_last = trial == most_trials;
    const Floats step = is_last ? left : min(wanted, left);
    TrialPools pools{rows, step, stimulus, slopes};
    const Currents<Number> currents = Equations::currents(v, factors, gates, pools, constants);
    const Floats error = is_last ? zero : pools.template error<Equations>(constants);
    const auto is_taken =
        hn::And(hn::Gt(left.raw, zero.raw),
                hn::Or(hn::Lt(error.raw, Floats(1.0).raw), hn::Le(step.raw, shortest.raw)));
    for (int k = 0; k < Cell::pools; ++k) {
      rows.add_to_pool(k, choose(is_taken, step * slopes[k], 0.0));
      rows.set(row.pool_slope(k), choose(is_taken, slopes[k], pools.slope_before(k)));
    }
    mean.sodium = mean.sodium + choose(is_taken, step / length * currents.sodium, 0.0);
    mean.other = mean.other + choose(is_taken, step / length * currents.other, 0.0);
    left = left - Floats(hn::IfThenElseZero(is_taken, step.raw));
    wanted = max(step * 0.8 / sqrt(max(error, 0.16)), shortest);
  }
  return mean;
}

/// Advances the pools, and returns the currents at the middle of the step.
template <class Equations = Form>
HWY_INLINE Currents<Number> step_all_pools(CellRows rows, Number v, Floats length, Floats stimulus,
                                           const Factors& factors, const Gates& gates,
                                           const FloatConstants& constants) {
  if constexpr (has_sudden_pools) {
    return substep_pools<Equations>(rows, v, length, stimulus, factors, gates, constants);
  } else {
    MidpointPools pools(rows, length, stimulus, constants);
    return Equations::currents(v, factors, gates, pools, constants);
  }
}
