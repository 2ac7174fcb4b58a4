// The state of a vector of cells in the multirate stepper. BlockRows describes the rows.

constexpr BlockRows row{Cell::gates,          Cell::fast_gates, Cell::pools,
                        Cell::buffered_pools, planes,           Form::held_terms};
constexpr int variables = row.variables();
using Gates = std::array<Number, Cell::gates>;

/// One vector of cells within the rows of their block.
class CellRows {
 public:
  HWY_INLINE CellRows(FloatRow* blocks, std::size_t cell)
      : first_(blocks[cell / block_cells * row.count()].cell + cell % block_cells) {}

  HWY_INLINE Number operator[](int index) const { return load_number(place(index), apart); }
  HWY_INLINE void set(int index, Number value) const { store_number(value, place(index), apart); }
  /// Of any row, those of the tangents too.
  HWY_INLINE float* place(int index) const { return first_ + index * block_cells; }

  HWY_INLINE Number voltage() const { return (*this)[0]; }
  HWY_INLINE Number gate(int index) const { return (*this)[row.gate(index)]; }
  HWY_INLINE Gates gates() const {
    Gates all;
    ALTERNANS_UNROLL
    for (int g = 0; g < Cell::gates; ++g) all[g] = gate(g);
    return all;
  }
  /// Changes the voltage or a gate. If `is_compensated`, what rounding loses goes into the next
  /// change (Kahan 1965, Commun. ACM 8, 40).
  template <bool is_compensated>
  HWY_INLINE void change(int variable, Number amount) const {
    const Number start = (*this)[variable];
    if (is_compensated && row.has_increment(variable)) {
      amount = amount + (*this)[row.increment(variable)];
      set(row.increment(variable), amount - ((start + amount) - start));
    }
    set(variable, start + amount);
  }

  /// A pool, or if it is buffered its total.
  HWY_INLINE Number content(int index) const {
    return (*this)[row.integrated(row.pool(index))] + (*this)[row.increment(row.pool(index))];
  }
  HWY_INLINE void add_to_pool(int index, Number amount) const {
    const int increment = row.increment(row.pool(index));
    set(increment, (*this)[increment] + amount);
  }
  HWY_INLINE Number pool(int index) const {
    return index < Cell::buffered_pools ? (*this)[row.pool(index)] : content(index);
  }
  /// Moves as much of each pool's increment into its row as that can hold, by the error-free sum of
  /// Dekker (1971, Numer. Math. 18, 224).
  template <class Mask>
  HWY_INLINE void fold_increments(Mask lanes) const {
    ALTERNANS_UNROLL
    for (int k = 0; k < Cell::pools; ++k) {
      const int base = row.integrated(row.pool(k));
      const Number sum = choose(lanes, content(k), (*this)[base]);
      add_to_pool(k, (*this)[base] - sum);
      set(base, sum);
    }
  }

 private:
  static constexpr std::ptrdiff_t apart = row.in_plane() * block_cells;
  float* first_;
};

/// A copy of `count` rows from `first` on, with which a step can be taken back.
template <int first, int count>
class SavedRows {
 public:
  HWY_INLINE SavedRows() {}  // an implicit one would not be compiled for this instruction set
  HWY_INLINE explicit SavedRows(CellRows rows) { save(rows); }

  HWY_INLINE void save(CellRows rows) {
    ALTERNANS_UNROLL
    for (int k = 0; k < count; ++k) values_[k] = rows[first + k];
  }

  HWY_INLINE Number operator[](int index) const { return copy_of(values_[index]); }
  template <class Mask>
  HWY_INLINE void restore(CellRows rows, Mask lanes) const {
    ALTERNANS_UNROLL
    for (int k = 0; k < count; ++k) rows.set(first + k, choose(lanes, (*this)[k], rows[first + k]));
  }

 private:
  std::array<Number, count> values_;
};

ALTERNANS_KERNEL void equilibrate_block_totals(FloatRow* state, const ConstantRows& constants,
                                               std::ptrdiff_t blocks, bool keeps_sum) {
  for (std::ptrdiff_t cell = 0; cell < blocks * block_cells; cell += Floats::lanes) {
    const CellRows rows(state, cell);
    for (int k = 0; k < Cell::buffered_pools; ++k) {
      const Number total = Cell::buffering(k, rows.pool(k), constants_at(constants, cell)).total;
      if (keeps_sum) rows.add_to_pool(k, rows[row.total(k)] - total);
      rows.set(row.total(k), total);
    }
  }
}
