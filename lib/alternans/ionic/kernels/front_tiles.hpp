// The Substeps of a window of tiles, one stage at a time.
//
// A ghost goes wrong by one cell in each stage, from its outer side, and is renewed after the
// fourth. So every choice that is made within a Runge-Kutta step must be made cell by cell.

/// What the upstroke reads of the curves.
struct UpstrokeCurves {
  std::array<Number, Form::sodium_factors> factors;
  std::array<Kinetics<Number>, Cell::fast_gates> gates;

  HWY_INLINE Number factor(int index) const { return factors[index]; }
  HWY_INLINE Number steady(int gate) const { return gates[gate].steady; }
  HWY_INLINE Number coefficient(int gate) const { return gates[gate].rate; }

  /// `merge` takes the source's value and the present one.
  template <class Source, class Merge>
  HWY_INLINE void read(const Source& source, Merge merge) {
    ALTERNANS_UNROLL
    for (int k = 0; k < Form::sodium_factors; ++k) factors[k] = merge(source.factor(k), factors[k]);
    ALTERNANS_UNROLL
    for (int g = 0; g < Cell::fast_gates; ++g) {
      gates[g].steady = merge(source.steady(g), gates[g].steady);
      gates[g].rate = merge(source.coefficient(g), gates[g].rate);
    }
  }

  template <class Source>
  HWY_INLINE void read(const Source& source) {
    read(source, [](Number value, const Number& /*before*/) HWY_ATTR { return copy_of(value); });
  }

  ALTERNANS_KERNEL void compute_all(Number v, const Tables& tables,
                                    const FloatConstants& constants) {
    read(ComputedCurves(v, tables, upstroke_level, constants));
  }

  /// Takes from the equations those of the cells that are beyond the tables.
  ALTERNANS_KERNEL void compute(Number v, const Tables& tables, const FloatConstants& constants) {
    const ComputedCurves computed(v, tables, upstroke_level, constants);
    if (tables.shapes == nullptr) return read(computed);
    auto strays = hn::Zero(Whole());
    Location(v, tables).mark(strays);
    const auto is_within = hn::RebindMask(
        Floats::Tag(), hn::Eq(hn::And(strays, hn::Set(Whole(), -segments)), hn::Zero(Whole())));
    read(computed,
         [&](Number value, Number before) HWY_ATTR { return choose(is_within, before, value); });
  }
};

class TileSubsteps {
 public:
  HWY_INLINE TileSubsteps(const FrontStep& step, const FrontTiles& tiles)
      : step_(step), tiles_(tiles) {}

  HWY_INLINE void begin() const {
    each_vector<false>(0, tiles_.own, [&](const Vector& vector) HWY_ATTR {
      vector.set(missed_charge, 0.0);
      hold(vector);
      Floats(-unbounded).store(step_.highest_inward + vector.place);
      show(vector, vector.rows.voltage());
    });
  }

  // Short loops over a batch of tiles let the processor overlap their chains of operations. Each
  // stage starts where the last ended, which is still in the cache.
  template <int number>
  HWY_INLINE void take_stage(float stimulated) const {
    const bool outgrows_cache = tiles_.count > cached_tiles;
    const std::ptrdiff_t batches = (tiles_.count + batch - 1) / batch;
    for (std::ptrdiff_t done = 0; done < batches; ++done) {
      const std::ptrdiff_t first = batch * (number % 2 == 1 ? done : batches - 1 - done);
      const std::ptrdiff_t end = std::min(first + batch, tiles_.count);
      const std::ptrdiff_t later = first + (number % 2 == 1 ? 2 : -2) * batch;
      for (std::ptrdiff_t k = 0; outgrows_cache && k < batch; ++k) {
        prefetch_tile<0, 1 + sodium_gates_of<Cell>()>(later + k);
      }
      std::array<UpstrokeCurves, batch * vectors_in_block> curves;
      look_up(first, end, curves.data());
      move_on(first, end, curves.data(), {number, step_.tables}, stimulated);
    }
  }

  HWY_INLINE void step_slow_currents() const {
    each_vector<false>(0, tiles_.own, [&](const Vector& vector) HWY_ATTR {
      const CellRows rows = vector.rows;
      if (vector.place % block_cells == 0)
        prefetch_tile<0, row.voltage_slope() + 1>(vector.tile + 3);
      rows.set(0, after_slow_currents(rows, rows.voltage(), step_.tables, front_level,
                                      constants(vector), step_.highest_inward + vector.place));
      show(vector, rows.voltage());
    });
  }

  HWY_INLINE void take_sample(int index) const {
    const std::ptrdiff_t apart = step_.front_steps * block_cells;
    each_vector(0, tiles_.own, [&](const Vector& vector) HWY_ATTR {
      store_number(vector.rows.voltage(),
                   step_.history + vector.tile * planes * apart + index * block_cells +
                       vector.place % block_cells,
                   apart);
    });
  }

  HWY_INLINE void step_pools(Floats stimulated) const {
    each_vector<false>(0, tiles_.own, [&](const Vector& vector) HWY_ATTR {
      const CellRows rows = vector.rows;
      if (vector.place % block_cells == 0)
        prefetch_tile<row.pool(0), row.in_plane()>(vector.tile + 2);
      const Number v = rows.voltage();
      Drive drive = {stimulated * Floats::load(step_.stimulus + vector.slot), 0.0};
      if constexpr (Form::reads_coupling) drive.coupling = coupling(vector, drive);
      const Number sampled = step_pools_alone(
          step_, rows,
          {v, rows.gates(), call<factors_at>(v, step_.tables, constants(vector)), drive},
          constants(vector));
      if (pools_take_sodium) vector.set(missed_charge, vector[missed_charge] - sampled);
      hold(vector);
    });
  }

  HWY_INLINE void finish() const {
    each_vector(0, pools_take_sodium ? tiles_.own : 0, [&](const Vector& vector) HWY_ATTR {
      give_sodium_to_pools(vector.rows, vector[missed_charge], constants(vector));
    });
  }

 private:
  static constexpr std::ptrdiff_t batch = 8;
  static constexpr std::ptrdiff_t cached_tiles =
      1000;  // whose stages fit in a second cache of 1 MB
  /// The rows of a tile's work. `start` and `sum` are for each fast variable.
  enum Work {
    held,
    start = held + Form::held_terms,
    sum = start + fast_variables,
    missed_charge = sum + fast_variables,  // [mV] of sodium, by the pools
    work_rows
  };
  static_assert(work_rows == FrontTiles::work_rows(row));

  struct Vector {
    std::ptrdiff_t tile;   // in the list
    std::ptrdiff_t place;  // in the arrays that go by the list
    std::ptrdiff_t slot;
    CellRows rows;
    float* work;
    const float* is_tissue;

    HWY_INLINE Number operator[](std::ptrdiff_t index) const {
      return load_number(work + index * block_cells, work_rows * block_cells);
    }
    HWY_INLINE void set(std::ptrdiff_t index, Number value) const {
      store_number(value, work + index * block_cells, work_rows * block_cells);
    }
  };

  HWY_INLINE Vector vector_of(std::ptrdiff_t tile, std::ptrdiff_t block,
                              std::ptrdiff_t lane) const {
    return {tile,
            tile * block_cells + lane,
            block * block_cells + lane,
            {step_.state + block * row.count(), static_cast<std::size_t>(lane)},
            tiles_.work[tile * planes * work_rows].cell + lane,
            tiles_.weights[tile]->is_tissue.cell + lane};
  }

  /// If the work `is_light`, the vectors of a tile share the reckoning of their addresses.
  template <bool is_light = true, class Visit>
  HWY_INLINE void each_vector(std::ptrdiff_t first, std::ptrdiff_t end, Visit visit) const {
    for (std::ptrdiff_t tile = first; tile < end; ++tile) {
      const std::ptrdiff_t block = tiles_.blocks[tile];
      if constexpr (is_light && vectors_in_block == 2) {
        visit(vector_of(tile, block, 0));
        visit(vector_of(tile, block, Floats::lanes));
      } else {
        for (int lane = 0; lane < block_cells; lane += Floats::lanes)
          visit(vector_of(tile, block, lane));
      }
    }
  }

  HWY_INLINE const FloatConstants& constants(const Vector& vector) const {
    return constants_at(step_.constants, vector.slot);
  }
  HWY_INLINE Number diffusion(const Vector& vector) const {
    return load_number(tiles_.diffusion + vector.place, tiles_.apart);
  }
  HWY_INLINE Number voltage_rate(const Vector& vector, Number own) const {
    if (tiles_.led == nullptr) return own;
    return choose(lanes_in(tiles_.led[vector.tile] >> vector.place % block_cells),
                  load_number(tiles_.led_rates + vector.place, tiles_.apart), own);
  }
  /// A cell that the band leads gains what its rate leaves after the stimulus and the sodium.
  HWY_INLINE Number coupling(const Vector& vector, const Drive& drive) const {
    if (tiles_.led == nullptr || tiles_.led[vector.tile] == 0) return diffusion(vector);
    const Number v = vector.rows.voltage();
    UpstrokeCurves curves;
    curves.compute_all(v, step_.tables, constants(vector));
    const Number own =
        drive.stimulus - sodium_current(v, curves, vector.rows.gates(),
                                        pool_terms_of(vector.rows, constants(vector)),
                                        constants(vector));
    return voltage_rate(vector, own + diffusion(vector)) - own;
  }
  HWY_INLINE void show(const Vector& vector, Number v) const {
    const auto in_tissue = [&](Floats part) HWY_ATTR {
      return Floats(hn::And(part.raw, Floats::load(vector.is_tissue).raw));
    };
    store_number(linearly(in_tissue, v), tiles_.voltage + vector.place, tiles_.apart);
  }

  /// The processor cannot guess where the next tiles' rows lie.
  template <int first, int end>
  HWY_INLINE void prefetch_tile(std::ptrdiff_t tile) const {
    const std::ptrdiff_t block =
        tiles_.blocks[std::clamp<std::ptrdiff_t>(tile, 0, tiles_.count - 1)];
    ALTERNANS_UNROLL
    for (int k = first; k < end; ++k) __builtin_prefetch(step_.state + block * row.count() + k, 1);
  }

  HWY_INLINE void hold(const Vector& vector) const {
    const PoolTerms terms = pool_terms_of(vector.rows, constants(vector));
    ALTERNANS_UNROLL
    for (int k = 0; k < Form::held_terms; ++k) vector.set(held + k, terms[k]);
  }

  HWY_INLINE void look_up(std::ptrdiff_t first, std::ptrdiff_t end, UpstrokeCurves* curves) const {
    if (HWY_LIKELY(step_.tables.shapes != nullptr)) {
      Position positions[batch * vectors_in_block];
      std::size_t count = 0;
      auto strays = hn::Zero(Whole());
      each_vector(first, end, [&](const Vector& vector) HWY_ATTR {
        const Location location(vector.rows.voltage(), step_.tables);
        location.mark(strays);
        positions[count++].move_to(location);
      });
      for (std::size_t k = 0; k < count; ++k) {
        curves[k].read(CurvesAt<const Position&>(positions[k], step_.tables, upstroke_level));
      }
      if (HWY_LIKELY(none_strayed(strays))) return;
    }
    each_vector(first, end, [&](const Vector& vector) HWY_ATTR {
      curves++->compute(vector.rows.voltage(), step_.tables, constants(vector));
    });
  }

  HWY_INLINE void move_on(std::ptrdiff_t first, std::ptrdiff_t end,
                          const UpstrokeCurves* next_curves, const Stage& stage,
                          float stimulated) const {
    each_vector(first, end, [&](const Vector& vector) HWY_ATTR {
      const UpstrokeCurves& curves = *next_curves++;
      Number passive = diffusion(vector);
      if (stimulated > 0) {
        passive = passive + Floats::all(stimulated) * Floats::load(step_.stimulus + vector.slot);
      }
      PoolTerms terms;
      ALTERNANS_UNROLL
      for (int k = 0; k < Form::held_terms; ++k) terms[k] = vector[held + k];
      const Gates gates = vector.rows.gates();
      const Number sodium =
          sodium_current(vector.rows.voltage(), curves, gates, terms, constants(vector));
      if (pools_take_sodium)
        vector.set(missed_charge, vector[missed_charge] + stage.weight * sodium);
      ALTERNANS_UNROLL
      for (int k = 0; k < fast_variables; ++k) {
        const Number rate =
            k == 0 ? voltage_rate(vector, passive - sodium) : fast_gate_rate(k - 1, curves, gates);
        const Number before = stage.number == 0 ? vector.rows[k] : vector[start + k];
        Number total = stage.number == 0 ? copy_of(before) : vector[sum + k];
        const Number next = stage.take(before, rate, total);
        if (stage.number == 0) vector.set(start + k, before);
        if (stage.number < 3) vector.set(sum + k, total);
        vector.rows.set(k, next);
        if (k == 0) show(vector, next);
      }
    });
  }

  const FrontStep step_;  // copies, which no store can change
  const FrontTiles tiles_;
};

ALTERNANS_KERNEL void step_tiles(const FrontStep& step, const FrontTiles& tiles,
                                 const Substep& substep, int stage) {
  const TileSubsteps window(step, tiles);
  if (substep.kind == Substep::upstroke) {
    if (stage == 0) return window.take_stage<0>(substep.stimulated);
    if (stage == 1) return window.take_stage<1>(substep.stimulated);
    if (stage == 2) return window.take_stage<2>(substep.stimulated);
    return window.take_stage<3>(substep.stimulated);
  }
  if (substep.kind == Substep::start) window.begin();
  if (substep.kind == Substep::slow_currents) window.step_slow_currents();
  if (substep.kind == Substep::sample) window.take_sample(substep.index);
  if (substep.kind == Substep::pools) window.step_pools(Floats::all(substep.stimulated));
  if (substep.kind == Substep::finish) window.finish();
}
