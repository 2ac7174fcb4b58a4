// One midpoint step of a vector of cells, with one evaluation of the equations: the midpoint is
// foreseen from the slopes of the step before.

constexpr int first_gate_row = 1;
constexpr int first_pool_row = first_gate_row + Cell::gates;
constexpr int voltage_slope_row = first_pool_row + Cell::pools;
constexpr int first_slope_row = voltage_slope_row + 1;
constexpr int first_total_row = first_slope_row + Cell::pools;
constexpr int block_rows = first_total_row + Cell::buffered_pools;

/// One vector of cells within the rows of their block.
class CellRows {
 public:
  HWY_INLINE CellRows(FloatRow* blocks, std::size_t cell)
      : first_(blocks[cell / block_cells * block_rows].cell + cell % block_cells) {}
  HWY_INLINE Floats operator[](int row) const { return Floats::load(first_ + row * block_cells); }
  HWY_INLINE void set(int row, Floats value) const { value.store(first_ + row * block_cells); }

 private:
  float* first_;
};

/// Gives the pools at the middle of the step, and advances each as its rate becomes known.
class MidpointPools {
 public:
  HWY_INLINE MidpointPools(CellRows rows, Floats step, const FloatConstants& constants)
      : rows_(rows), constants_(constants), step_(step), half_(0.5 * step) {
    ALTERNANS_UNROLL
    for (int k = 0; k < Cell::pools; ++k) {
      middle_[k] = rows[first_pool_row + k] + half_ * rows[first_slope_row + k];
    }
  }

  HWY_INLINE Floats operator[](int pool) const { return middle_[pool]; }

  HWY_INLINE void change(int pool, Floats rate) {
    const Floats start = rows_[first_pool_row + pool];
    middle_[pool] = start + half_ * rate;
    rows_.set(first_pool_row + pool, start + step_ * rate);
    rows_.set(first_slope_row + pool, rate);
  }

  /// The total takes the flux, so that no calcium is lost when the buffers fill within a step. The
  /// free calcium follows by one Newton step of the implicit midpoint rule, stable at any `decay`.
  HWY_INLINE void receive(int pool, Floats flux, Floats decay = 0.0) {
    const auto [total, slope] = Cell::buffering(pool, middle_[pool], constants_);
    const Floats start = rows_[first_total_row + pool];
    // Four digits are enough, since the next step corrects the free calcium from the total.
    const Floats shift =
        (start - total + half_ * flux) * hn::ApproximateReciprocal((slope + half_ * decay).raw);
    const Floats true_flux = flux - decay * shift;
    const Floats rate = true_flux * hn::ApproximateReciprocal(slope.raw);
    middle_[pool] = middle_[pool] + shift;
    rows_.set(first_total_row + pool, start + step_ * true_flux);
    rows_.set(first_pool_row + pool, middle_[pool] + half_ * rate);
    rows_.set(first_slope_row + pool, rate);
  }

 private:
  CellRows rows_;
  const FloatConstants& constants_;
  Floats step_;
  Floats half_;
  std::array<Floats, Cell::pools> middle_;
};

/// Gives the pools as they are, and leaves them so. The compiler drops the work on their rates.
struct FrozenPools {
  CellRows rows;

  HWY_INLINE Floats operator[](int pool) const { return rows[first_pool_row + pool]; }
  HWY_INLINE void change(int /*pool*/, Floats /*rate*/) {}
  HWY_INLINE void receive(int /*pool*/, Floats /*flux*/, Floats /*decay*/ = 0.0) {}
};

/// Advances the gates from `first` on, and gives all of them at the middle of the step.
template <int first, class Source>
HWY_INLINE std::array<Floats, Cell::gates> step_gates(CellRows rows, const Source& curves) {
  std::array<Floats, Cell::gates> middle;
  ALTERNANS_UNROLL
  for (int g = 0; g < Cell::gates; ++g) {
    middle[g] = rows[first_gate_row + g];
    if (g < first) continue;
    const Floats change = (curves.steady(g) - middle[g]) * curves.coefficient(g);
    rows.set(first_gate_row + g, middle[g] + change);
    middle[g] = middle[g] + 0.5 * change;
  }
  return middle;
}

ALTERNANS_KERNEL void shift_block_totals(FloatRow* state, const ConstantRows& constants,
                                         std::ptrdiff_t blocks, float sign) {
  for (std::ptrdiff_t cell = 0; cell < blocks * block_cells; cell += Floats::lanes) {
    const CellRows rows(state, cell);
    for (int k = 0; k < Cell::buffered_pools; ++k) {
      const Floats total =
          Cell::buffering(k, rows[first_pool_row + k], constants_at(constants, cell)).total;
      rows.set(first_total_row + k, rows[first_total_row + k] + sign * total);
    }
  }
}
