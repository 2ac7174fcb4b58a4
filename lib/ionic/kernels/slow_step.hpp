// One midpoint step of a vector of cells, with one evaluation of the equations: the midpoint is
// foreseen from the slopes of the step before.

constexpr int first_gate_row = 1;
constexpr int first_pool_row = first_gate_row + Cell::gates;
constexpr int voltage_slope_row = first_pool_row + Cell::pools;
constexpr int first_slope_row = voltage_slope_row + 1;
constexpr int block_rows = first_slope_row + Cell::pools;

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
  HWY_INLINE MidpointPools(CellRows rows, Floats step)
      : rows_(rows), step_(step), half_(0.5 * step) {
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

  /// One Newton step towards the implicit midpoint rule, which is stable at any `decay`.
  HWY_INLINE void change(int pool, Floats rate, Floats decay) {
    const Floats foreseen = rows_[first_slope_row + pool];
    change(pool, foreseen + (rate - foreseen) / (1 + half_ * decay));
  }

 private:
  CellRows rows_;
  Floats step_;
  Floats half_;
  std::array<Floats, Cell::pools> middle_;
};

/// Gives the pools as they are, and leaves them so. The compiler drops the work on their rates.
struct FrozenPools {
  CellRows rows;

  HWY_INLINE Floats operator[](int pool) const { return rows[first_pool_row + pool]; }
  HWY_INLINE void change(int /*pool*/, Floats /*rate*/, Floats /*decay*/ = 0.0) {}
};

/// Advances the gates from `first` on, and gives all of them at the middle of the step.
template <int first, class Source>
HWY_INLINE std::array<Floats, Cell::gates> step_gates(CellRows rows, const Source& curves) {
  std::array<Floats, Cell::gates> middle;
  ALTERNANS_UNROLL
  for (int g = 0; g < Cell::gates; ++g) {
    middle[g] = rows[first_gate_row + g];
    if (g < first) continue;
    const Floats change = (curves.steady(g) - middle[g]) * curves.pace(g);
    rows.set(first_gate_row + g, middle[g] + change);
    middle[g] = middle[g] + 0.5 * change;
  }
  return middle;
}
