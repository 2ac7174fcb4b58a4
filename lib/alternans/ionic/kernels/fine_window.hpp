// The long step of a window of fine points. Diffusion is stiff there, so the upstroke takes the
// Runge-Kutta steps of Lawson (1967, SIAM J. Numer. Anal. 4, 372), in which it is exact. With E the
// heat kernel over half a step h, and N the rate that the stimulus and the sodium current give,
//     k1 = N(v)   k2 = N(E (v + h k1 / 2))   k3 = N(E v + h k2 / 2)   k4 = N(E (E v + h k3))
//     v <- E (E (v + h k1 / 6) + h (k2 + k3) / 3) + h k4 / 6
// The fast gates do not diffuse, so for them it is the classical method.
//
// Most of a window is a margin. So for each pool step it picks out the points in or near an
// upstroke. The others are calm: they diffuse, and take one midpoint step as quiet cells do.

/// [mV] A vector of voltages after the heat kernel, whose weights go from the centre outwards.
template <std::size_t count>
HWY_INLINE Number convolve(const std::array<float, count>& weights, const float* voltage,
                           std::ptrdiff_t apart) {
  // Two sums, since each stage of a step waits for this chain.
  Number even = Floats::all(weights[0]) * load_number(voltage, apart);
  Number odd =
      Floats::all(weights[1]) * (load_number(voltage - 1, apart) + load_number(voltage + 1, apart));
  ALTERNANS_UNROLL
  for (std::size_t k = 2; k < count; ++k) {
    Number& sum = k % 2 == 0 ? even : odd;
    sum = sum + Floats::all(weights[k]) *
                    (load_number(voltage - k, apart) + load_number(voltage + k, apart));
  }
  return even + odd;
}

class FineWindow {
 public:
  HWY_INLINE FineWindow(const FrontStep& step, const FineLine& line)
      : step_(step), line_(line), points_(std::size_t{block_cells} * step.blocks) {
    for (std::size_t point = 0; point < points_; point += Floats::lanes) {
      put(voltage, point, rows(point).voltage());
      hold(point);
      if constexpr (pools_take_sodium) put(missed_charge, point, 0.0);
      Floats(-unbounded).store(step_.highest_inward + point);
    }
    // Past the cable's end, the images leave a gap. No point of the cable reads it.
    for (std::ptrdiff_t plane = 0; plane < planes * apart(); plane += apart()) {
      for (int k = 0; k < diffused_arrays; ++k) {
        std::fill_n(array(k) + plane + points_, FineLine::reach,
                    (array(voltage) + plane)[points_ - 1]);
      }
    }
  }

  HWY_INLINE void run() {
    for (const Substep& substep : step_.schedule) {
      const Floats stimulated = Floats::all(substep.stimulated);
      if (substep.kind == Substep::margin) find_upstroke(stimulated);
      if (substep.kind == Substep::upstroke) step_upstroke(stimulated);
      if (substep.kind == Substep::slow_currents) step_slow_currents();
      if (substep.kind == Substep::sample) take_sample(substep.index);
      if (substep.kind != Substep::pools) continue;
      if constexpr (Form::reads_coupling) reflect(array(voltage), array(voltage));
      step_pools(stimulated);
      step_calm_cells();
    }
    for (std::size_t point = 0; point < points_; point += Floats::lanes) {
      rows(point).set(0, at(voltage, point));
      if constexpr (pools_take_sodium)
        give_sodium_to_pools(rows(point), at(missed_charge, point), constants(point));
    }
  }

 private:
  // [mV/ms] The most that diffusion or sodium gives a calm point, and the most that all else does.
  static constexpr double calm_rate = 10;
  static constexpr double calm_slope = 50;

  enum Array {
    voltage,
    euler,  // v + h k1 / 2
    trial,  // where the third stage looks, and then the fourth before E
    sum,    // the new voltage, before the last E and k4
    diffused_arrays,
    diffused = diffused_arrays,  // E v
    drive,                       // [mV/ms] by the currents of a calm point
    missed_charge,               // [mV] of sodium, by the pools
    gate_trials,
    gate_sums = gate_trials + Cell::fast_gates,
    held_terms = gate_sums + Cell::fast_gates,
    arrays = held_terms + Form::held_terms
  };

  HWY_INLINE float* array(int index) const {
    return line_.work[1].cell + index * (points_ + 2 * block_cells);
  }
  HWY_INLINE Number at(int index, std::size_t point) const {
    return load_number(array(index) + point, apart());
  }
  HWY_INLINE void put(int index, std::size_t point, Number value) const {
    store_number(value, array(index) + point, apart());
  }
  HWY_INLINE std::ptrdiff_t apart() const { return array(arrays) - array(0); }
  HWY_INLINE CellRows rows(std::size_t point) const { return {step_.state, point}; }
  HWY_INLINE const FloatConstants& constants(std::size_t point) const {
    return constants_at(step_.constants, point);
  }

  HWY_INLINE void hold(std::size_t point) const {
    const PoolTerms terms = pool_terms_of(rows(point), constants(point));
    ALTERNANS_UNROLL
    for (int k = 0; k < Form::held_terms; ++k) put(held_terms + k, point, terms[k]);
  }

  template <class Source>
  HWY_INLINE Number sodium_at(std::size_t point, Number v, const Source& curves,
                              const Gates& gates) const {
    PoolTerms terms;
    ALTERNANS_UNROLL
    for (int k = 0; k < Form::held_terms; ++k) terms[k] = at(held_terms + k, point);
    return sodium_current(v, curves, gates, terms, constants(point));
  }

  HWY_INLINE void miss_charge(std::size_t point, Number charge) const {
    if constexpr (pools_take_sodium) put(missed_charge, point, at(missed_charge, point) + charge);
  }

  HWY_INLINE void reflect(float* first, float* second) const {
    for (int plane = 0; plane < planes; ++plane, first += apart(), second += apart()) {
      for (const auto& [to, from, offset] : line_.images) {
        first[to] = first[from] + offset[plane];
        second[to] = second[from] + offset[plane];
      }
    }
  }

  HWY_INLINE Number heat(int index, std::size_t point) const {
    return convolve(line_.heat, array(index) + point, apart());
  }

  /// For loops over the calm vectors: it jumps over the upstroke when `point` reaches that.
  HWY_INLINE std::size_t calm_from(std::size_t point) const {
    return point == begin_ ? end_ : point;
  }

  HWY_INLINE void set_drive(std::size_t point, Number rate) const {
    put(drive, point, rate);
    put(euler, point,
        at(voltage, point) + Floats::all(0.5F * step_.tables.step[upstroke_level]) * rate);
  }

  HWY_INLINE void take_sample(int index) const {
    for (std::size_t point = 0; point < points_; point += Floats::lanes) {
      store_number(at(voltage, point), step_.history + index * points_ + point,
                   static_cast<std::ptrdiff_t>(step_.front_steps * points_));
    }
  }

  HWY_INLINE void find_upstroke(Floats stimulated) {
    const Floats per_half_step = Floats::all(2 / step_.tables.step[upstroke_level]);
    std::size_t first = points_;
    std::size_t last = 0;
    reflect(array(voltage), array(voltage));
    for (std::size_t point = 0; point < points_; point += Floats::lanes) {
      const Number v = at(voltage, point);
      const Number slope = rows(point)[row.voltage_slope()];
      set_drive(point, slope);
      Floats fastest = max(abs(value_of(heat(voltage, point) - v)) * per_half_step,
                           abs(value_of(slope)) * (calm_rate / calm_slope));
      with_curves(
          v, step_.tables, upstroke_level, constants(point), [&](const auto& curves) HWY_ATTR {
            fastest = max(fastest, abs(value_of(sodium_at(point, v, curves, rows(point).gates()))));
          });
      const unsigned sharp = bits_of(
          hn::Or(hn::Gt(fastest.raw, Floats(calm_rate).raw),
                 hn::Gt((stimulated * Floats::load(step_.stimulus + point)).raw, Floats(0.0).raw)));
      if (sharp == 0) continue;
      first = std::min(first, point + std::countr_zero(sharp));
      last = point + std::bit_width(sharp) - 1;
    }
    const auto travel = static_cast<std::size_t>(line_.travel);
    begin_ = end_ = points_;
    if (first == points_) return;
    begin_ = (first - std::min(first, travel)) / Floats::lanes * Floats::lanes;
    end_ = std::min(((last + travel) / Floats::lanes + 1) * Floats::lanes, points_);
  }

  // A calm point's N is its drive, which is too smooth for E to change it. So all four k are
  // equal, and five sixths of the change come before the last E.
  HWY_INLINE void step_upstroke(Floats stimulated) {
    const Floats length = Floats::all(step_.tables.step[upstroke_level]);
    take_stage<0>(stimulated);
    reflect(array(voltage), array(euler));
    take_stage<1>(stimulated);
    for (std::size_t point = calm_from(0); point < points_;
         point = calm_from(point + Floats::lanes)) {
      const Number spread = heat(voltage, point);
      const Number change = length * at(drive, point);
      put(trial, point, spread + change);
      put(sum, point, spread + change * (5 / 6.0));
    }
    take_stage<2>(stimulated);
    reflect(array(trial), array(sum));
    take_stage<3>(stimulated);
    for (std::size_t point = calm_from(0); point < points_;
         point = calm_from(point + Floats::lanes)) {
      const Number change = length * at(drive, point);
      const Number v = heat(sum, point) + change * (1 / 6.0);
      put(voltage, point, v);
      put(euler, point, v + change * 0.5);
    }
  }

  template <int stage>
  HWY_INLINE void take_stage(Floats stimulated) {
    const Stage rule(stage, step_.tables);
    const Floats weight = rule.weight;
    const Floats advance = rule.advance;
    for (std::size_t point = begin_; point < end_; point += Floats::lanes) {
      const Number v = stage == 0   ? at(voltage, point)
                       : stage == 1 ? heat(euler, point)
                       : stage == 2 ? at(trial, point)
                                    : heat(trial, point);
      Gates gates = rows(point).gates();
      ALTERNANS_UNROLL
      for (int g = 0; stage > 0 && g < Cell::fast_gates; ++g) gates[g] = at(gate_trials + g, point);
      std::array<Number, fast_variables> rates;
      with_curves(v, step_.tables, upstroke_level, constants(point),
                  [&](const auto& curves) HWY_ATTR {
                    const Number sodium = sodium_at(point, v, curves, gates);
                    miss_charge(point, weight * sodium);
                    rates[0] = stimulated * Floats::load(step_.stimulus + point) - sodium;
                    ALTERNANS_UNROLL
                    for (int g = 0; g < Cell::fast_gates; ++g)
                      rates[1 + g] = fast_gate_rate(g, curves, gates);
                  });

      if (stage == 0) {
        put(euler, point, v + advance * rates[0]);
      } else if (stage == 1) {
        const Number spread = heat(voltage, point);
        put(diffused, point, spread);
        put(trial, point, spread + advance * rates[0]);
        put(sum, point, spread + ((v - spread) * (1 / 3.0) + weight * rates[0]));
      } else if (stage == 2) {
        put(trial, point, at(diffused, point) + advance * rates[0]);
        put(sum, point, at(sum, point) + weight * rates[0]);
      } else {
        put(voltage, point, heat(sum, point) + weight * rates[0]);
      }
      ALTERNANS_UNROLL
      for (int g = 0; g < Cell::fast_gates; ++g) {
        const Number start = rows(point).gate(g);
        Number total = stage == 0 ? start : at(gate_sums + g, point);
        const Number next = rule.take(start, rates[1 + g], total);
        if (stage == 3) {
          rows(point).set(row.gate(g), next);
        } else {
          put(gate_sums + g, point, total);
          put(gate_trials + g, point, next);
        }
      }
    }
  }

  HWY_INLINE void step_slow_currents() {
    const Floats length = Floats::all(step_.tables.step[front_level]);
    for (std::size_t point = begin_; point < end_; point += Floats::lanes) {
      const Number v = slow_midpoint(rows(point), at(voltage, point), length);
      with_all_curves(
          v, step_.tables, front_level, constants(point), [&](const auto& curves) HWY_ATTR {
            const Number slope = step_slow_gates(rows(point), v, curves, rows(point).gates(),
                                                 constants(point), step_.highest_inward + point);
            put(voltage, point, at(voltage, point) + length * slope);
          });
    }
  }

  /// [mV/ms] The diffusion term, if the cell reads it. The images must be up to date.
  HWY_INLINE Number coupling_at(std::size_t point) const {
    if constexpr (!Form::reads_coupling) return 0.0;
    return (heat(voltage, point) - at(voltage, point)) *
           Floats::all(2 / step_.tables.step[upstroke_level]);
  }

  HWY_INLINE void step_pools(Floats stimulated) {
    for (std::size_t point = begin_; point < end_; point += Floats::lanes) {
      const Number v = at(voltage, point);
      const Drive applied = {stimulated * Floats::load(step_.stimulus + point), coupling_at(point)};
      miss_charge(point,
                  -step_pools_alone(step_, rows(point),
                                    {v, rows(point).gates(),
                                     call<factors_at>(v, step_.tables, constants(point)), applied},
                                    constants(point)));
      hold(point);
    }
  }

  // The first half of the pool step had the old slope, for which the second half makes up.
  HWY_INLINE void step_calm_cells() {
    const auto level =
        static_cast<Level>(std::countr_zero(static_cast<unsigned>(step_.pool_steps)));
    for (std::size_t point = calm_from(0); point < points_;
         point = calm_from(point + Floats::lanes)) {
      const Number v = at(voltage, point);
      with_all_curves(v, step_.tables, level, constants(point), [&](const auto& curves) HWY_ATTR {
        midpoint_step(rows(point), v, coupling_at(point), Floats::all(step_.tables.step[level]),
                      curves, step_.tolerances, constants(point));
      });
      const Number slope = rows(point)[row.voltage_slope()];
      set_drive(point, 2 * slope - at(drive, point));
      note_inward(v, slope, step_.highest_inward + point);
    }
  }

  const FrontStep& step_;
  const FineLine& line_;
  std::size_t points_;
  // The points that are not calm.
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

ALTERNANS_KERNEL void fine_window(const FrontStep& step, const FineLine& line) {
  const FrontStep step_copy = step;  // which no store can change
  const FineLine line_copy = line;
  FineWindow(step_copy, line_copy).run();
}
