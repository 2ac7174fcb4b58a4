// The long step of a window around a wavefront. Diffusion, the sodium current and its fast gates
// take fourth-order Runge-Kutta steps, split symmetrically around slow steps of all the rest.

constexpr int vectors_in_block = block_cells / Floats::lanes;
constexpr int fast_variables = 1 + Cell::fast_gates;

/// `fixed_vectors` is their number if known, which keeps the window in registers, or else 0.
template <int fixed_vectors>
HWY_NOINLINE __attribute__((flatten)) void upstroke_steps(const FrontStep& step, int first,
                                                          int count) {
  constexpr int most =
      fixed_vectors > 0 ? fixed_vectors : FrontStep::most_blocks * vectors_in_block;
  const int vectors = fixed_vectors > 0 ? fixed_vectors : step.blocks * vectors_in_block;
  using Window = std::array<std::array<Floats, fast_variables>, most>;
  const Floats length = Floats::all(step.tables.step[upstroke_level]);
  const Floats coupling = Floats::all(step.coupling);
  const auto lane = hn::Iota(Floats::Tag(), 0);
  const auto is_first = hn::Eq(lane, Floats(0.0).raw);
  const auto is_last = hn::Eq(lane, Floats(Floats::lanes - 1).raw);

  Window start;
  Window trial;
  Window sum;
  std::array<Floats, most> drive;
  for (int done = first; done < first + count; ++done) {
    const Floats stimulated =
        Floats::all(std::clamp(step.stimulus_steps - static_cast<float>(done), 0.0F, 1.0F));
    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < vectors; ++i) {
      const std::ptrdiff_t cell = std::ptrdiff_t{i} * Floats::lanes;
      drive[i] = stimulated * Floats::load(step.stimulus + cell) + Floats::load(step.inflow + cell);
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) {
        start[i][k] = trial[i][k] = sum[i][k] = CellRows(step.state, cell)[k];
      }
    }

    ALTERNANS_UNROLL
    for (int stage = 0; stage < 4; ++stage) {
      const Floats weight = length * (stage == 0 || stage == 3 ? 1 / 6.0 : 1 / 3.0);
      const Floats advance = length * (stage == 2 ? 1.0 : 0.5);
      Floats before = trial[0][0];
      ALTERNANS_UNROLL_PAIR
      for (int i = 0; i < vectors; ++i) {
        const std::ptrdiff_t cell = std::ptrdiff_t{i} * Floats::lanes;
        const Floats v = trial[i][0];
        Floats left = left_of(before, v);
        Floats right = right_of(v, trial[std::min(i + 1, vectors - 1)][0]);
        if (i == 0) left = hn::IfThenElse(is_first, v.raw, left.raw);
        if (i == vectors - 1) right = hn::IfThenElse(is_last, v.raw, right.raw);
        before = v;

        const FloatCurves curves =
            curves_at<upstroke_level>(v, step.tables, constants_at(step.constants, cell));
        std::array<Floats, Cell::gates> gates;
        ALTERNANS_UNROLL
        for (int g = 0; g < Cell::gates; ++g) {
          gates[g] = g < Cell::fast_gates ? trial[i][1 + g] : CellRows(step.state, cell)[1 + g];
        }
        ALTERNANS_UNROLL
        for (int k = 0; k < fast_variables; ++k) {
          const Floats rate =
              k == 0 ? coupling * (left + right - 2 * v) + drive[i] -
                           Cell::sodium_current(curves.factor[0], gates)
                     : (curves.gate[k - 1].steady - gates[k - 1]) * curves.gate[k - 1].rate;
          sum[i][k] = sum[i][k] + weight * rate;
          trial[i][k] = start[i][k] + advance * rate;
        }
      }
    }

    ALTERNANS_UNROLL_PAIR
    for (int i = 0; i < vectors; ++i) {
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) {
        CellRows(step.state, std::ptrdiff_t{i} * Floats::lanes).set(k, sum[i][k]);
      }
    }
  }
}

__attribute__((flatten)) void front_window(const FrontStep& step) {
  const auto upstroke = step.blocks * vectors_in_block == 2 ? upstroke_steps<2> : upstroke_steps<0>;
  const std::ptrdiff_t cells = step.blocks * block_cells;
  for (int done = 0; done < step.front_steps; ++done) {
    upstroke(step, 2 * done * step.upstroke_steps, step.upstroke_steps);
    for (std::ptrdiff_t cell = 0; cell < cells; cell += Floats::lanes) {
      slow_step<front_level>(CellRows(step.state, cell), 0.0, step.tables,
                             constants_at(step.constants, cell));
    }
    upstroke(step, (2 * done + 1) * step.upstroke_steps, step.upstroke_steps);
    for (std::ptrdiff_t cell = 0; cell < cells; cell += Floats::lanes) {
      CellRows(step.state, cell)[0].store(step.history + done * cells + cell);
    }
  }
}
