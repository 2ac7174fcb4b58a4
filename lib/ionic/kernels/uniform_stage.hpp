// A stage of the classical Runge-Kutta method, straight from the equations.

constexpr int variables = 1 + Cell::gates + Cell::pools;

/// Gives the pools as they are, and notes their rates.
struct PlainPools {
  const std::array<Floats, variables>& values;
  std::array<Floats, variables>& rates;
  const FloatConstants& constants;

  HWY_INLINE Floats operator[](int pool) const { return values[first_pool_row + pool]; }
  HWY_INLINE void change(int pool, Floats rate) { rates[first_pool_row + pool] = rate; }
  HWY_INLINE void receive(int pool, Floats flux, Floats /*decay*/ = 0.0) {
    change(pool, flux / Cell::buffering(pool, (*this)[pool], constants).slope);
  }
};

HWY_INLINE std::array<Floats, variables> rates_at(const std::array<Floats, variables>& values,
                                                  Floats drive, double step,
                                                  const FloatConstants& constants) {
  const FloatCurves curves = Cell::at_voltage(values[0], constants);
  std::array<Floats, variables> rates;
  std::array<Floats, Cell::gates> gates;
  ALTERNANS_UNROLL
  for (int g = 0; g < Cell::gates; ++g) {
    gates[g] = values[first_gate_row + g];
    Floats rate = curves.gate[g].rate;
    // Below this, stable_rate() changes nothing in single precision.
    if (any(hn::Gt((rate * step).raw, Floats(0.3).raw))) rate = stable_rate<Floats>(rate, step);
    rates[first_gate_row + g] = (curves.gate[g].steady - gates[g]) * rate;
  }
  PlainPools pools{values, rates, constants};
  rates[0] = drive - Cell::sodium_current(curves.factor[0], gates) -
             Cell::other_currents(values[0], curves.factor, gates, pools, constants);
  return rates;
}

HWY_INLINE void round_to_floats(const double* from, float* to) {
  const hn::ScalableTag<double> wide;
  const hn::Rebind<float, hn::ScalableTag<double>> narrow;
  for (std::size_t lane = 0; lane < Floats::lanes; lane += hn::Lanes(wide)) {
    hn::StoreU(hn::DemoteTo(narrow, hn::LoadU(wide, from + lane)), narrow, to + lane);
  }
}

HWY_INLINE void add_to_doubles(const float* from, double factor, double* to) {
  const hn::ScalableTag<double> wide;
  const hn::Rebind<float, hn::ScalableTag<double>> narrow;
  for (std::size_t lane = 0; lane < Floats::lanes; lane += hn::Lanes(wide)) {
    const auto change = hn::PromoteTo(wide, hn::LoadU(narrow, from + lane));
    hn::StoreU(hn::MulAdd(change, hn::Set(wide, factor), hn::LoadU(wide, to + lane)), wide,
               to + lane);
  }
}

ALTERNANS_KERNEL void uniform_stage(const UniformStage& given) {
  const UniformStage stage = given;  // which no store can change
  const std::ptrdiff_t cells = stage.blocks * block_cells;
  for (std::ptrdiff_t cell = 0; cell < cells; cell += Floats::lanes) {
    const Floats v = Floats::load(stage.voltage + cell);
    const Floats bend =
        (Floats::load(stage.voltage + cell - 1) - v) + (Floats::load(stage.voltage + cell + 1) - v);
    (stage.coupling * bend + stage.stimulated * Floats::load(stage.stimulus + cell))
        .store(stage.slope + cell);
  }

  const Floats weight = stage.stage == 0 || stage.stage == 3 ? 1 : 2;
  const Floats advance = stage.step * (stage.stage == 2 ? 1 : 0.5);
  for (std::ptrdiff_t cell = 0; cell < cells; cell += Floats::lanes) {
    const auto work = [&](int k, UniformStage::Part part) {
      return stage.work[(cell / block_cells * variables + k) * UniformStage::parts + part].cell +
             cell % block_cells;
    };
    std::array<Floats, variables> values;
    ALTERNANS_UNROLL
    for (int k = 0; k < variables; ++k) values[k] = Floats::load(work(k, UniformStage::trial));
    const std::array<Floats, variables> rates = rates_at(
        values, Floats::load(stage.slope + cell), stage.step, constants_at(stage.constants, cell));
    rates[0].store(stage.slope + cell);

    ALTERNANS_UNROLL
    for (int k = 0; k < variables; ++k) {
      (Floats::load(work(k, UniformStage::sum)) + weight * rates[k])
          .store(work(k, UniformStage::sum));
      (Floats::load(work(k, UniformStage::start)) + advance * rates[k])
          .store(work(k, UniformStage::trial));
    }
    for (int k = 0; stage.stage == 3 && k < variables; ++k) {
      add_to_doubles(work(k, UniformStage::sum), stage.step / 6, stage.state[k] + cell);
      round_to_floats(stage.state[k] + cell, work(k, UniformStage::start));
      round_to_floats(stage.state[k] + cell, work(k, UniformStage::trial));
      Floats(0.0).store(work(k, UniformStage::sum));
    }
    Floats::load(work(0, UniformStage::trial)).store(stage.voltage + cell);
  }
}
