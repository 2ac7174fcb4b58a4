// A stage of the classical Runge-Kutta method, straight from the equations.

/// Gives the pools as they are, and notes their rates.
struct PlainPools {
  static constexpr bool is_implicit = false;
  const std::array<Floats, variables>& values;
  std::array<Floats, variables>& rates;
  Drive drive;
  const FloatConstants& constants;

  HWY_INLINE Floats stimulus() const { return drive.stimulus; }
  HWY_INLINE Floats coupling() const { return drive.coupling; }
  HWY_INLINE Floats operator[](int pool) const { return values[row.pool(pool)]; }
  HWY_INLINE void change(int pool, Floats rate) { rates[row.pool(pool)] = rate; }
  HWY_INLINE void receive(int pool, Floats flux, Floats /*decay*/ = 0.0) {
    change(pool, flux / Cell::buffering(pool, (*this)[pool], constants).slope);
  }
};

/// The voltage's rate is that of the cell's own currents.
HWY_INLINE std::array<Floats, variables> rates_at(const std::array<Floats, variables>& values,
                                                  double step, const Drive& drive,
                                                  const FloatConstants& constants) {
  const FloatCurves curves = curves_at(values[0], constants);
  std::array<Floats, variables> rates;
  std::array<Floats, Cell::gates> gates;
  ALTERNANS_UNROLL
  for (int g = 0; g < Cell::gates; ++g) {
    gates[g] = values[row.gate(g)];
    Floats rate = curves.gate[g].rate;
    // Below this, stable_rate() changes nothing in single precision.
    if (any(hn::Gt((rate * step).raw, Floats(0.3).raw))) rate = stable_rate<Floats>(rate, step);
    rates[row.gate(g)] = (curves.gate[g].steady - gates[g]) * rate;
  }
  PlainPools pools{values, rates, drive, constants};
  const Currents<Floats> currents =
      Form::currents(values[0], curves.factor, gates, pools, constants);
  rates[0] = -currents.sodium - currents.other;
  return rates;
}

/// Adds `factor` times a vector of `changes` to `values`, and rounds them into `rounded`.
HWY_INLINE void accumulate(const float* changes, double factor, double* values, float* rounded) {
  const hn::ScalableTag<double> wide;
  const hn::Rebind<float, hn::ScalableTag<double>> narrow;
  for (std::size_t lane = 0; lane < Floats::lanes; lane += hn::Lanes(wide)) {
    const auto change = hn::PromoteTo(wide, hn::LoadU(narrow, changes + lane));
    const auto sum = hn::MulAdd(change, hn::Set(wide, factor), hn::LoadU(wide, values + lane));
    hn::StoreU(sum, wide, values + lane);
    hn::StoreU(hn::DemoteTo(narrow, sum), narrow, rounded + lane);
  }
}

HWY_INLINE void judge_step(const UniformStage& stage, std::ptrdiff_t cell,
                           const PoolChanges& changes, Floats voltage_miss,
                           const FloatConstants& constants) {
  (pools_error<true>(changes, stage.tolerances, constants) +
   square(voltage_miss * Floats::all(stage.tolerances.per_voltage_miss)))
      .store(stage.error + cell);
  Floats code = negative_pool(changes);
  if (stage.is_shortest) {
    code = hn::IfThenElse(hn::Eq(code.raw, Floats(0.0).raw),
                          singular_pool(changes, stage.tolerances).raw, code.raw);
  }
  code.store(stage.impossibility + cell);
}

ALTERNANS_KERNEL void uniform_stage(const UniformStage& given) {
  const UniformStage stage = given;  // which no store can change
  const std::ptrdiff_t cells = stage.slots;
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
    const FloatConstants& constants = constants_at(stage.constants, cell);
    const Floats stimulus = Floats::load(stage.stimulus + cell);
    const Floats diffusion = Floats::load(stage.diffusion + cell);
    std::array<Floats, variables> rates =
        rates_at(values, stage.step, {stimulus, diffusion}, constants);
    (-rates[0]).store(stage.current + cell);
    rates[0] = rates[0] + (diffusion + stimulus);
    rates[0].store(stage.slope + cell);

    ALTERNANS_UNROLL
    for (int k = 0; k < variables; ++k) {
      (Floats::load(work(k, UniformStage::sum)) + weight * rates[k])
          .store(work(k, UniformStage::sum));
      (Floats::load(work(k, UniformStage::start)) + advance * rates[k])
          .store(work(k, UniformStage::trial));
    }
    if (stage.stage == 3) {
      // The last stage looked where the midpoint method would have ended.
      const auto change_of = [&](int k) HWY_ATTR {
        const Floats before = Floats::load(work(k, UniformStage::start));
        const Floats change = Floats::load(work(k, UniformStage::sum)) * (stage.step / 6);
        return PoolChange{before, change, values[k] - before};
      };
      PoolChanges changes;
      for (int k = 0; k < Cell::pools; ++k) changes[k] = change_of(row.pool(k));
      judge_step(stage, cell, changes, change_of(0).change - change_of(0).predicted, constants);
    }
    for (int k = 0; stage.stage == 3 && k < variables; ++k) {
      accumulate(work(k, UniformStage::sum), stage.step / 6, stage.state[k] + cell,
                 work(k, UniformStage::start));
      Floats::load(work(k, UniformStage::start)).store(work(k, UniformStage::trial));
      Floats(0.0).store(work(k, UniformStage::sum));
    }
    Floats::load(work(0, UniformStage::trial)).store(stage.voltage + cell);
  }
}
