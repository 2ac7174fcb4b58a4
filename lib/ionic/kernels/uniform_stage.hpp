// A stage of the uniform stepper: double precision, straight from the equations.

/// Gives the pools as they are, and notes their rates.
struct PlainPools {
  std::array<Doubles, Cell::pools> value;
  std::array<Doubles, Cell::pools> rate;

  HWY_INLINE Doubles operator[](int pool) const { return value[pool]; }
  HWY_INLINE void change(int pool, Doubles by) { rate[pool] = by; }
  HWY_INLINE void change(int pool, Doubles by, Doubles /*decay*/) { rate[pool] = by; }
};

HWY_NOINLINE __attribute__((flatten)) void uniform_cells(const UniformStage& stage,
                                                         std::ptrdiff_t cell) {
  const auto& constants = constants_at(stage.constants, cell);
  const Doubles v = Doubles::load(stage.trial[0] + cell);
  const auto curves = Cell::at_voltage(v, constants);
  std::array<Doubles, 1 + Cell::gates + Cell::pools> rates;
  std::array<Doubles, Cell::gates> gates;
  for (int g = 0; g < Cell::gates; ++g) {
    gates[g] = Doubles::load(stage.trial[first_gate_row + g] + cell);
    Doubles rate = curves.gate[g].rate;
    // Below this, stable_rate() changes less than one part in 1e9, at a high price.
    const auto slow = hn::Lt(rate.raw, Doubles(0.2 / stage.step).raw);
    if (!hn::AllTrue(Doubles::Tag(), slow)) rate = stable_rate(rate, Doubles(stage.step));
    rates[first_gate_row + g] = (curves.gate[g].steady - gates[g]) * rate;
  }
  PlainPools pools;
  for (int k = 0; k < Cell::pools; ++k) {
    pools.value[k] = Doubles::load(stage.trial[first_pool_row + k] + cell);
  }
  rates[0] = Doubles::load(stage.drive + cell) - Cell::sodium_current(curves.factor[0], gates) -
             Cell::other_currents(v, curves.factor, gates, pools, constants);
  for (int k = 0; k < Cell::pools; ++k) rates[first_pool_row + k] = pools.rate[k];

  for (std::size_t k = 0; k < rates.size(); ++k) {
    const Doubles start = Doubles::load(stage.state[k] + cell);
    const Doubles sum =
        (stage.first ? start : Doubles::load(stage.sum[k] + cell)) + stage.weight * rates[k];
    sum.store((stage.last ? stage.state : stage.sum)[k] + cell);
    (stage.last ? sum : start + stage.advance * rates[k]).store(stage.trial[k] + cell);
  }
}
