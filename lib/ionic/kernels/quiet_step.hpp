// The long step of blocks far from any wavefront.

/// A slow step that reports threshold crossings and calcium peaks.
template <Level level>
HWY_INLINE void watched_step(const QuietStep& step, std::ptrdiff_t cell, Floats drift, int part) {
  const CellRows rows(step.state, cell);
  const Floats v_before = rows[0];
  const Floats v_slope_before = rows[voltage_slope_row];
  const Floats calcium_slope_before = rows[first_slope_row];
  slow_step<level>(rows, drift, step.tables, constants_at(step.constants, cell));

  const auto threshold = Floats::all(step.responses->threshold()).raw;
  const auto zero = Floats(0.0).raw;
  const auto above = hn::Ge(rows[0].raw, threshold);
  const auto turns =
      hn::AndNot(hn::Gt(rows[first_slope_row].raw, zero), hn::Gt(calcium_slope_before.raw, zero));
  const auto events =
      hn::Or(hn::Xor(hn::Ge(v_before.raw, threshold), above), hn::And(turns, above));
  if (HWY_LIKELY(!any(events))) return;

  std::array<std::array<float, Floats::lanes>, 6> seen;
  v_before.store(seen[0].data());
  rows[0].store(seen[1].data());
  (rows[voltage_slope_row] - v_slope_before).store(seen[2].data());
  rows[first_pool_row].store(seen[3].data());
  calcium_slope_before.store(seen[4].data());
  rows[first_slope_row].store(seen[5].data());
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(Floats::Tag(), events, bits.data());
  const double length = step.tables.step[level];
  for (unsigned left = bits[0] + 256U * bits[1]; left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    step.responses->observe_slow_step(
        cell + lane, {step.time + part * length, length, seen[0][lane], seen[1][lane],
                      seen[2][lane], seen[3][lane], seen[4][lane], seen[5][lane]});
  }
}

template <Level level>
HWY_NOINLINE __attribute__((flatten)) void quiet_cells(const QuietStep& step, std::ptrdiff_t cell) {
  const float* lead = step.lead + cell;
  Floats spread = Floats::all(step.stencil[0]) * Floats::load(lead);
  for (std::ptrdiff_t k = 1; k < std::ssize(step.stencil); ++k) {
    spread =
        spread + Floats::all(step.stencil[k]) * (Floats::load(lead - k) + Floats::load(lead + k));
  }

  const CellRows rows(step.state, cell);
  const Floats v_before = rows[0];
  for (int part = 0; part < (level == release_level ? release_steps : 1); ++part) {
    watched_step<level>(step, cell, spread, part);
  }

  const Floats length = Floats::all(step.tables.step[long_level]);
  (rows[0] + 0.5 * length * rows[voltage_slope_row]).store(step.next_lead + cell);
  const auto rises = hn::And(hn::Gt((rows[0] - v_before).raw, (rising_rate * length).raw),
                             hn::Lt(v_before.raw, Floats::all(rising_below).raw));
  Floats(hn::IfThenElse(rises, Floats::all(step.alert_time).raw,
                        max(Floats::load(step.alert + cell) - length, 0).raw))
      .store(step.alert + cell);
}

void quiet_blocks(const QuietStep& step, std::ptrdiff_t begin, std::ptrdiff_t end) {
  for (std::ptrdiff_t first = begin * block_cells; first < end * block_cells;
       first += block_cells) {
    bool releases = false;
    for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
      releases |= any(hn::Gt(Floats::load(step.alert + first + lane).raw, Floats(0.0).raw));
    }
    for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
      releases ? quiet_cells<release_level>(step, first + lane)
               : quiet_cells<long_level>(step, first + lane);
    }
  }
}

/// The cells from `begin` on whose alert is above `level`, in order.
void list_alerted(const float* alert, std::ptrdiff_t begin, std::ptrdiff_t end, float level,
                  std::vector<std::ptrdiff_t>& cells) {
  for (std::ptrdiff_t cell = begin; cell < end; cell += Floats::lanes) {
    const auto found = hn::Gt(Floats::load(alert + cell).raw, Floats::all(level).raw);
    if (HWY_LIKELY(!any(found))) continue;
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(Floats::Tag(), found, bits.data());
    for (unsigned left = bits[0] + 256U * bits[1]; left != 0; left &= left - 1) {
      cells.push_back(cell + std::countr_zero(left));
    }
  }
}
