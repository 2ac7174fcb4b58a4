// What a long step leaves for the next: the predicted voltage, and how finely each block must step.

/// The voltage and the slopes that a step started from.
struct StepStart {
  Number v;
  Number voltage_slope;
  Floats calcium_slope;

  HWY_INLINE void read(CellRows rows) {
    v = rows.voltage();
    voltage_slope = rows[row.voltage_slope()];
    calcium_slope = value_of(rows[row.pool_slope(0)]);
  }
};

/// Whether each lane is a cell, and not padding.
HWY_INLINE auto is_cell(const EventBounds& bounds, std::ptrdiff_t cell) {
  return hn::Lt(Floats::load(bounds.high + cell).raw, Floats(unbounded).raw);
}

/// Chooses a block's level from the second derivatives of its voltages and its calcium. A
/// second-order step errs in proportion to them and to its length squared. It also keeps the
/// estimated error within half its tolerance, so that few steps must be taken again.
class LevelChooser {
 public:
  HWY_INLINE LevelChooser(const LongStep& step, const EventBounds& bounds)
      : step_(step), bounds_(bounds) {}

  /// Leaves the next prediction and timer of a vector of cells. `v_before` is from the start of the
  /// long step, and `last` from the start of its last substep, at `level` and with `error`.
  HWY_INLINE void conclude(std::ptrdiff_t cell, Floats v_before, const StepStart& last, Level level,
                           CellRows after, Floats error) {
    const Floats long_step = Floats::all(step_.tables.step[long_level]);
    store_number(after.voltage() + 0.5 * long_step * after[row.voltage_slope()],
                 step_.next_predicted + cell, step_.predicted_apart);
    const Floats v = value_of(after.voltage());
    const Floats slope = value_of(after[row.voltage_slope()]);
    const Floats calcium = value_of(after.pool(0));

    auto rises = hn::And(hn::Gt((v - v_before).raw, (StepControl::rising_rate * long_step).raw),
                         hn::Lt(v_before.raw, Floats::all(StepControl::rising_below).raw));
    if constexpr (!Form::is_short) {
      rises = hn::Or(rises,
                     hn::Gt((v - v_before).raw, (StepControl::late_rising_rate * long_step).raw));
    }
    const Floats timer = hn::IfThenElse(rises, Floats::all(StepControl::release_time).raw,
                                        max(Floats::load(step_.timer + cell) - long_step, 0).raw);
    timer.store(step_.next_timer + cell);

    const auto substeps = static_cast<float>(1 << level);
    const Floats of_voltage = abs(slope - value_of(last.voltage_slope)) *
                              Floats::all(step_.control.per_voltage_change * substeps);
    const Floats of_calcium = abs(value_of(after[row.pool_slope(0)]) - last.calcium_slope) *
                              Floats::all(step_.control.per_calcium_change * substeps);
    const Floats of_error = error * Floats::all(4 * square(square(substeps)));
    const auto is_releasing = hn::Gt(timer.raw, Floats(0.0).raw);
    const auto is_curved = hn::Or(hn::Gt(max(of_voltage, of_error).raw, Floats(1.0).raw),
                                  hn::Gt(of_calcium.raw, calcium.raw));
    if (HWY_LIKELY(!any(hn::Or(is_releasing, is_curved)))) return;

    const auto counts = is_cell(bounds_, cell);
    if (any(hn::And(counts, is_releasing)))
      level_ = std::max(level_, step_.control.level_in_release);
    const Floats demand =
        hn::IfThenElseZero(counts, max(max(of_voltage, sqrt(of_error)), of_calcium / calcium).raw);
    while (level_ < finest_quiet_level && any(hn::Gt(demand.raw, Floats(1 << 2 * level_).raw)))
      ++level_;
  }

  /// After all vectors of the block.
  HWY_INLINE void choose(std::ptrdiff_t block) const {
    step_.level[block] = static_cast<std::uint8_t>(level_);
  }

 private:
  const LongStep& step_;
  const EventBounds& bounds_;
  int level_ = long_level;
};
