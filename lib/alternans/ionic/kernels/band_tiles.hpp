// The Substeps of a band of fine tiles, but for their diffusion.

class BandSubsteps {
 public:
  HWY_INLINE BandSubsteps(const FrontStep& step, const FineTiles& band, Blocks range)
      : step_(step), band_(band), range_(range) {}

  HWY_INLINE void begin() const {
    each_vector<0, 0>(range_, [&](const Vector& vector) HWY_ATTR { hold(vector); });
  }

  // The midpoint rule errs less than the splitting from diffusion does. Short loops over a batch of
  // tiles let the processor overlap their chains of operations.
  HWY_INLINE void step_upstroke(float stimulated) const {
    constexpr std::ptrdiff_t batch = 8;
    constexpr int rows_read = std::min(1 + sodium_gates_of<Cell>(), 6);
    const Floats length =
        Floats::all(step_.tables.step[upstroke_level] / static_cast<float>(band_.steps));
    // A gate that relaxes within the step is at its steady state either way.
    const Floats fastest = 1.2 / length;
    for (std::ptrdiff_t first = range_.begin; first < range_.end; first += batch) {
      const Blocks tiles = range_.within({first, first + batch});
      std::array<Rates, batch * vectors_in_block> middles;
      std::array<Number, batch * vectors_in_block> drives;
      std::size_t count = 0;
      each_vector<1, rows_read>(tiles, [&](const Vector& vector) HWY_ATTR {
        Number drive = inflow(vector);
        if (stimulated > 0) drive = drive + Floats::all(stimulated) * stimulus(vector);
        const Number v = voltage(vector);
        const Gates gates = vector.rows.gates();
        const Rates rates = rates_at(vector, v, gates, drive, fastest);
        ALTERNANS_UNROLL
        for (int k = 0; k < fast_variables; ++k)
          middles[count][k] = (k == 0 ? v : vector.rows[k]) + 0.5 * length * rates[k];
        drives[count++] = drive;
      });
      count = 0;
      each_vector<0, 0>(tiles, [&](const Vector& vector) HWY_ATTR {
        Gates gates = vector.rows.gates();
        ALTERNANS_UNROLL
        for (int g = 0; g < Cell::fast_gates; ++g) gates[g] = copy_of(middles[count][1 + g]);
        const Rates rates = rates_at(vector, middles[count][0], gates, drives[count], fastest);
        ++count;
        show(vector, voltage(vector) + length * rates[0]);
        ALTERNANS_UNROLL
        for (int k = 1; k < fast_variables; ++k)
          vector.rows.set(k, vector.rows[k] + length * rates[k]);
      });
    }
  }

  HWY_INLINE void step_slow_currents() const {
    constexpr int rows_read = Form::is_short ? row.voltage_slope() + 1 : row.in_plane();
    each_vector<0, rows_read>(range_, [&](const Vector& vector) HWY_ATTR {
      FloatRow unread = {};
      show(vector, after_slow_currents(vector.rows, sound_voltage(vector), step_.tables,
                                       band_.slow_level, constants(vector), unread.cell));
    });
  }

  HWY_INLINE void step_pools(float stimulated) const {
    each_vector<0, row.in_plane()>(range_, [&](const Vector& vector) HWY_ATTR {
      const Number v = sound_voltage(vector);
      const Floats applied = stimulated > 0 ? Floats::all(stimulated) * stimulus(vector) : 0.0;
      step_pools_alone(step_, vector.rows,
                       {v,
                        vector.rows.gates(),
                        call<factors_at>(v, step_.tables, constants(vector)),
                        {applied, 0.0}},
                       constants(vector));
      hold(vector);
    });
  }

 private:
  using Rates = std::array<Number, fast_variables>;

  struct Vector {
    const FineTile& tile;
    std::ptrdiff_t place;
    int lane;
    CellRows rows;

    HWY_INLINE std::ptrdiff_t slot() const { return place * block_cells + lane; }
    HWY_INLINE auto is_in_band() const { return lanes_in(tile.points >> lane); }
  };

  /// The processor cannot guess where the next tiles' rows lie, so it asks for those that are read.
  template <int first, int end, class Visit>
  HWY_INLINE void each_vector(const Blocks& tiles, Visit visit) const {
    constexpr std::ptrdiff_t ahead = 2 + 32 / (end - first + 1);
    for (std::ptrdiff_t place = tiles.begin; place < tiles.end; ++place) {
      const FineTile& later = band_.tiles[std::min(place + ahead, range_.end - 1)];
      ALTERNANS_UNROLL
      for (int k = first; k < end; ++k) __builtin_prefetch(band_.state + later.first_row + k, 1);
      const FineTile& tile = band_.tiles[place];
      for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
        visit(Vector{
            tile, place, lane, {band_.state + tile.first_row, static_cast<std::size_t>(lane)}});
      }
    }
  }

  HWY_INLINE const FloatConstants& constants(const Vector& vector) const {
    return constants_at(band_.constants, vector.slot());
  }
  HWY_INLINE Floats stimulus(const Vector& vector) const {
    return Floats::load(band_.stimulus[vector.place].cell + vector.lane);
  }
  HWY_INLINE Number inflow(const Vector& vector) const {
    const CellPicker pick(band_.cells[vector.tile.pattern].lane + vector.lane);
    const float* const cells = band_.inflow + vector.tile.in_window * block_cells;
    return number_from([&](std::ptrdiff_t plane)
                           HWY_ATTR { return pick(cells + plane * band_.inflow_apart); });
  }

  HWY_INLINE Number voltage(const Vector& vector) const {
    return load_number(band_.voltage + vector.slot(), band_.apart);
  }
  /// A point that is not in the band keeps the voltage with which it began.
  HWY_INLINE Number sound_voltage(const Vector& vector) const {
    return choose(vector.is_in_band(), voltage(vector), vector.rows.voltage());
  }
  HWY_INLINE void show(const Vector& vector, Number v) const {
    store_number(choose(vector.is_in_band(), v, 0.0), band_.voltage + vector.slot(), band_.apart);
  }

  HWY_INLINE float* held(const Vector& vector, int term) const {
    return band_.held[vector.place * planes * Form::held_terms + term].cell + vector.lane;
  }
  HWY_INLINE void hold(const Vector& vector) const {
    const PoolTerms terms = pool_terms_of(vector.rows, constants(vector));
    ALTERNANS_UNROLL
    for (int k = 0; k < Form::held_terms; ++k)
      store_number(terms[k], held(vector, k), Form::held_terms * block_cells);
  }

  HWY_INLINE Rates rates_at(const Vector& vector, Number v, const Gates& gates, Number drive,
                            Floats fastest) const {
    UpstrokeCurves curves;
    const Location location(v, step_.tables);
    auto strays = hn::Zero(Whole());
    location.mark(strays);
    if (HWY_LIKELY(step_.tables.shapes != nullptr && none_strayed(strays))) {
      curves.read(CurvesAt<Position>(location, step_.tables, upstroke_level));
    } else {
      UpstrokeCurves computed;  // so that the usual case need not keep them in memory
      computed.compute_all(v, step_.tables, constants(vector));
      curves.read(computed);
    }
    PoolTerms terms;
    ALTERNANS_UNROLL
    for (int k = 0; k < Form::held_terms; ++k)
      terms[k] = load_number(held(vector, k), Form::held_terms * block_cells);
    Rates rates;
    rates[0] = drive - sodium_current(v, curves, gates, terms, constants(vector));
    ALTERNANS_UNROLL
    for (int g = 0; g < Cell::fast_gates; ++g)
      rates[1 + g] = (curves.steady(g) - gates[g]) * min(curves.coefficient(g), Number(fastest));
    return rates;
  }

  const FrontStep step_;  // copies, which no store can change
  const FineTiles band_;
  const Blocks range_;
};

ALTERNANS_KERNEL void step_band(const FrontStep& step, const FineTiles& tiles,
                                const Substep& substep, Blocks range) {
  const BandSubsteps band(step, tiles, range);
  if (substep.kind == Substep::upstroke) band.step_upstroke(substep.stimulated);
  if (substep.kind == Substep::slow_currents) band.step_slow_currents();
  if (substep.kind == Substep::pools) band.step_pools(substep.stimulated);
  if (substep.kind == Substep::start && Form::held_terms > 0) band.begin();
}
