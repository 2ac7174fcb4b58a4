#include "alternans/ionic/kernels/tissue_kernels.hpp"

#include "alternans/ionic/kernels/headers.hpp"
#include "alternans/parallel/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "alternans/ionic/kernels/tissue_kernels.cpp"
#include <hwy/foreach_target.h>
// Only after foreach_target.h:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace alternans::ionic::tissue::HWY_NAMESPACE {

#include "alternans/ionic/kernels/pack.hpp"

/// The values of a vector of cells' neighbours in each direction. The vector starts at a tile's
/// `lane`.
template <int lane>
struct Neighbours {
  const float* values;
  const float* own;
  const std::int32_t* tiles;

  template <int x, int y, int z>
  HWY_INLINE const float* tile() const {
    if constexpr (x == 0 && y == 0 && z == 0) return own;
    constexpr int direction = direction_of({x, y, z});
    return values + tiles[direction] * block_cells;
  }

  /// The rows that lie `y` above the vector's, in the tiles that lie `x` and `z` away.
  template <int x, int y, int z>
  HWY_INLINE Floats::Raw rows(int shift = 0) const {
    constexpr int first = lane + y * tile_side;
    constexpr int last = first + Floats::lanes - 1;
    const float* const low = tile<x, floor_divide(first, block_cells), z>();
    [[maybe_unused]] const float* const high = tile<x, floor_divide(last, block_cells), z>();
    if constexpr (floor_divide(first, block_cells) == floor_divide(last, block_cells)) {
      return Floats::load(low + (first + block_cells) % block_cells + shift).raw;
    } else {
#if HWY_TARGET == HWY_AVX3
      return Floats::Raw{_mm512_castsi512_ps(_mm512_alignr_epi32(
          _mm512_load_si512(high), _mm512_load_si512(low), (first + block_cells) % block_cells))};
#elif HWY_TARGET == HWY_AVX2
      return Floats::Raw{_mm256_loadu2_m128(high, low + block_cells - tile_side)};
#endif
    }
  }

  // A row of a tile is 128 bits, within which the instruction sets shift cheaply.
  template <int x, int y, int z>
  HWY_INLINE Floats at() const {
#if HWY_TARGET == HWY_SCALAR
    constexpr int across = floor_divide(lane % tile_side + x, tile_side);
    return rows<across, y, z>(x - across * tile_side);
#else
    constexpr int lower = floor_divide(x, tile_side);  // of the two tiles that the values come from
    constexpr int bytes = (x - lower * tile_side) * sizeof(float);
    if constexpr (bytes == 0) {
      return rows<lower, y, z>();
    } else {
      return hn::CombineShiftRightBytes<bytes>(Floats::Tag(), rows<lower + 1, y, z>(),
                                               rows<lower, y, z>());
    }
#endif
  }
};

/// The weights of a vector of cells. AVX-512 has the registers to keep them from tile to tile.
template <int count, bool is_kept = vectors_in_block == 1>
struct Weights {
  const TileWeights& rows;

  HWY_INLINE Floats centre(int lane) const { return Floats::load(rows.centre.cell + lane); }
  HWY_INLINE Floats of(int k, int lane) const {
    return Floats::load(rows.neighbours[k].cell + lane);
  }
};

template <int count>
struct Weights<count, true> {
  std::array<Floats, 1 + count> kept;

  HWY_INLINE explicit Weights(const TileWeights& rows) {
    ALTERNANS_UNROLL
    for (int k = 0; k < count; ++k) kept[k] = Floats::load(rows.neighbours[k].cell);
    kept[count] = Floats::load(rows.centre.cell);
  }
  HWY_INLINE Floats centre(int /*lane*/) const { return kept[count].raw; }
  HWY_INLINE Floats of(int k, int /*lane*/) const { return kept[k].raw; }
};

// The products are fused by name, so that every copy of this code rounds alike.
template <int lane, std::size_t... k>
HWY_INLINE void apply_to_vector(const StencilPass& pass, const Weights<sizeof...(k)>& weights,
                                const std::int32_t* neighbours, std::ptrdiff_t offset,
                                std::ptrdiff_t first, std::index_sequence<k...> all) {
  const std::ptrdiff_t slot = offset + first + lane;
  const Neighbours<lane> around{pass.in + offset, pass.in + offset + first, neighbours};
  const auto add = [](Floats weight, Floats value, Floats& sum)
                       HWY_ATTR { sum = hn::MulAdd(weight.raw, value.raw, sum.raw); };
  const Floats here = Floats::load(pass.in + slot);
  Floats centre = weights.centre(lane);
  if (pass.own != nullptr) centre = centre + Floats::load(pass.own + first + lane);
  std::array<Floats, 2> sums = {centre * here, 0.0};
  (add(weights.of(k, lane),
       around.template at<directions[k][0], directions[k][1], directions[k][2]>(), sums[k % 2]),
   ...);
  Floats out = pass.added != nullptr ? Floats::load(pass.added + slot) : 0.0;
  add(Floats::all(pass.keep), here, out);
  if (pass.scaled != nullptr) add(Floats::all(pass.scale), Floats::load(pass.scaled + slot), out);
  add(Floats::all(pass.gain), sums[0] + sums[1], out);
  out.store(pass.out + slot);
  if constexpr (lane + Floats::lanes < block_cells) {
    apply_to_vector<lane + Floats::lanes>(pass, weights, neighbours, offset, first, all);
  }
}

template <int count>
HWY_INLINE void apply_to_tiles(const TileStencil stencil, const StencilPass pass,
                               std::ptrdiff_t offset, Blocks tiles) {
  for (std::ptrdiff_t tile = tiles.begin; tile < tiles.end;) {
    const TileWeights* const shared = stencil.weights[tile];
    const Weights<count> weights{*shared};
    do {
      apply_to_vector<0>(pass, weights, stencil.neighbours + tile * count, offset,
                         tile * block_cells, std::make_index_sequence<count>());
    } while (++tile < tiles.end && stencil.weights[tile] == shared);
  }
}

void apply_stencil(const TileStencil& stencil, const StencilPass& pass, std::ptrdiff_t offset,
                   Blocks tiles) {
  stencil.directions == directions_in_layer
      ? apply_to_tiles<directions_in_layer>(stencil, pass, offset, tiles)
      : apply_to_tiles<directions.size()>(stencil, pass, offset, tiles);
}

/// The sum of the two values that lie so many steps along a line from each of a vector of points.
template <int line, int steps, int lane>
HWY_INLINE Floats pair_along(const Neighbours<lane>& around) {
  constexpr int x = heat_lines[line][0] * steps;
  constexpr int y = heat_lines[line][1] * steps;
  if constexpr (x == 0 && y == 0) {
    const std::int32_t* const tiles = around.tiles + 2 * (steps - 1);
    return Floats::load(around.values + tiles[0] * block_cells + lane) +
           Floats::load(around.values + tiles[1] * block_cells + lane);
  } else {
    return around.template at<-x, -y, 0>() + around.template at<x, y, 0>();
  }
}

template <int line, bool finds_centre, int lane, int... k>
HWY_INLINE void heat_vector(const LineHeat& heat, const HeatPass& pass, std::ptrdiff_t tile,
                            std::integer_sequence<int, k...> all) {
  const std::ptrdiff_t first = tile * block_cells;
  const Neighbours<lane> around{pass.in, pass.in + first,
                                pass.neighbours + tile * LineHeat::neighbours};
  const Floats here = Floats::load(pass.in + first + lane);
  const Floats centre = finds_centre ? 0.0 : Floats::load(pass.centre + first + lane);
  Floats sum = centre * here;
  ((sum = hn::MulAdd(Floats::all(heat.weights[k + 1]).raw, pair_along<line, k + 1>(around).raw,
                     sum.raw)),
   ...);
  const auto is_in_band = hn::Gt((finds_centre ? here : centre).raw, Floats(0.0).raw);
  Floats(hn::IfThenElseZero(is_in_band, (finds_centre ? 1 - sum : sum).raw))
      .store(pass.out + first + lane);
  if constexpr (lane + Floats::lanes < block_cells) {
    heat_vector<line, finds_centre, lane + Floats::lanes>(heat, pass, tile, all);
  }
}

template <int line, bool finds_centre>
void heat_tiles(const LineHeat heat, const HeatPass pass, Blocks tiles) {
  for (std::ptrdiff_t tile = tiles.begin; tile < tiles.end; ++tile) {
    heat_vector<line, finds_centre, 0>(
        heat, pass, tile,
        std::make_integer_sequence<int, LineHeat::reach_along(heat_lines[line])>());
  }
}

template <int line = 0>
void pass_heat(const LineHeat& heat, const HeatPass& pass, Blocks tiles) {
  if constexpr (line + 1 < heat_lines.size()) {
    if (heat.line != line) return pass_heat<line + 1>(heat, pass, tiles);
  }
  (pass.centre == nullptr ? heat_tiles<line, true> : heat_tiles<line, false>)(heat, pass, tiles);
}

void copy_cells(const CellCopy& given) {
  const CellCopy copy = given;  // which no store can change
  const bool is_by_row = copy.layout == CellCopy::by_row;
  const std::ptrdiff_t rows_apart = is_by_row ? block_cells : Floats::lanes;
  const std::ptrdiff_t vectors_apart = Floats::lanes * (is_by_row ? 1 : copy.rows);
  for (int vector = 0; vector < vectors_in_block; ++vector) {
    const int lane = vector * Floats::lanes;
    const CellPicker pick(copy.cells->lane + lane);
    const auto is_kept = lanes_in(copy.kept >> lane);
    const auto is_zeroed = lanes_in(copy.zeroed >> lane);
    for (std::ptrdiff_t row = 0; row < copy.rows; ++row) {
      float* const to = copy.to->cell + vector * vectors_apart + row * rows_apart;
      const Floats picked = pick(copy.from->cell + row * rows_apart, vectors_apart);
      Floats(
          hn::IfThenZeroElse(is_zeroed, hn::IfThenElse(is_kept, Floats::load(to).raw, picked.raw)))
          .store(to);
    }
  }
}

template <std::ptrdiff_t count>
HWY_INLINE void convolve_vectors(std::span<const float> weights, const float* in, float* out) {
  std::array<Floats, count> sums;
  ALTERNANS_UNROLL
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    sums[i] = Floats::all(weights[0]) * Floats::load(in + i * Floats::lanes);
  }
  for (std::ptrdiff_t k = 1; k < std::ssize(weights); ++k) {
    ALTERNANS_UNROLL
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      const float* here = in + i * Floats::lanes;
      sums[i] = hn::MulAdd(Floats::all(weights[k]).raw,
                           (Floats::load(here - k) + Floats::load(here + k)).raw, sums[i].raw);
    }
  }
  ALTERNANS_UNROLL
  for (std::ptrdiff_t i = 0; i < count; ++i) sums[i].store(out + i * Floats::lanes);
}

// Two blocks at a time, so it may set one past the last.
void apply_line_stencil(std::span<const float> weights, const float* in, float* out,
                        const Blocks& blocks) {
  for (auto slot = blocks.begin * block_cells; slot < blocks.end * block_cells;
       slot += 2 * block_cells) {
    convolve_vectors<2L * vectors_in_block>(weights, in + slot, out + slot);
  }
}

std::ptrdiff_t list_rising(const float* timer, const Blocks& blocks, std::ptrdiff_t* slots) {
  std::ptrdiff_t count = 0;
  const std::ptrdiff_t end = blocks.end * block_cells;
  for (std::ptrdiff_t slot = blocks.begin * block_cells; slot < end; slot += Floats::lanes) {
    const auto found =
        hn::Gt(Floats::load(timer + slot).raw, Floats::all(StepControl::front_timer).raw);
    if (HWY_UNLIKELY(any(found))) each_lane(found, [&](int lane) { slots[count++] = slot + lane; });
  }
  return count;
}

/// Picks lanes from two vectors, by their numbers in the pair.
class Picker {
 public:
  HWY_INLINE explicit Picker(Floats numbers)
      : is_first_(hn::Lt(numbers.raw, Floats(Floats::lanes).raw)),
        lanes_(hn::IndicesFromVec(Floats::Tag(), hn::And(hn::ConvertTo(Whole(), numbers.raw),
                                                         hn::Set(Whole(), Floats::lanes - 1)))) {}

  HWY_INLINE Floats operator()(Floats first, Floats second) const {
    return hn::IfThenElse(is_first_, hn::TableLookupLanes(first.raw, lanes_),
                          hn::TableLookupLanes(second.raw, lanes_));
  }

 private:
  hn::Mask<Floats::Tag> is_first_;
  decltype(hn::IndicesFromVec(Floats::Tag(), hn::Zero(Whole()))) lanes_;
};

void interpolate(const Interpolation& given) {
  const Interpolation task = given;  // which no store can change
  const auto parts = static_cast<float>(task.subdivisions);
  const auto last = static_cast<std::size_t>(task.count - 1);
  const auto vector_of = [&](std::size_t cell) {
    return task.cells[cell / block_cells * task.rows].cell +
           cell % block_cells / Floats::lanes * Floats::lanes;
  };
  for (std::ptrdiff_t point = 0; point < task.blocks * block_cells; point += Floats::lanes) {
    // The cells of a vector of points lie within two vectors of cells.
    const std::size_t first =
        std::min<std::size_t>((task.first_point + point) / task.subdivisions, last);
    const std::size_t base = first / Floats::lanes * Floats::lanes;
    const Floats from_base =
        lane_numbers() + Floats::all(static_cast<float>(task.first_point + point -
                                                        std::ptrdiff_t{task.subdivisions} *
                                                            static_cast<std::ptrdiff_t>(base)));
    const Floats end = Floats::all(static_cast<float>(last - base));
    const Floats place = min(from_base / Floats::all(parts), end);
    const Floats below = hn::Floor(place.raw);
    const Floats weight = place - below;
    const Floats above = min(below + 1, end);
    const Picker pick_below(below);
    const Picker pick_above(above);
    const float* near = vector_of(base);
    const float* far = vector_of(std::min(base + Floats::lanes, last));
    float* const to = task.points[point / block_cells * task.rows].cell + point % block_cells;
    for (std::ptrdiff_t k = 0; k < task.rows; ++k) {
      const Floats low = Floats::load(near + k * block_cells);
      const Floats high = Floats::load(far + k * block_cells);
      const Floats left = pick_below(low, high);
      Floats(hn::MulAdd(weight.raw, (pick_above(low, high) - left).raw, left.raw))
          .store(to + k * block_cells);
    }
  }
}

// The error-free sum of Dekker (1971, Numer. Math. 18, 224).
void fold_increments(FloatRow* state, const BlockRows& row, const Blocks& blocks) {
  for (auto plane = blocks.begin * row.planes; plane < blocks.end * row.planes; ++plane) {
    FloatRow* const rows = state + plane * row.in_plane();
    for (int k = row.pool(0); k < row.variables(); ++k) {
      for (int lane = 0; lane < block_cells; lane += Floats::lanes) {
        float* const base = rows[row.integrated(k)].cell + lane;
        float* const increment = rows[row.increment(k)].cell + lane;
        const Floats sum = Floats::load(base) + Floats::load(increment);
        (Floats::load(increment) + (Floats::load(base) - sum)).store(increment);
        sum.store(base);
      }
    }
  }
}

// A step that is too long to be stable stirs the cell, and so is soon shortened.
void raise_levels(const FloatRow* state, const BlockRows& row, const Blocks& blocks, int lowest,
                  std::uint8_t* levels) {
  constexpr int active = 2;
  constexpr double depolarised = -65;      // [mV]
  constexpr double voltage_drift = 0.01;   // [mV/ms]
  constexpr double calcium_drift = 0.002;  // [1/ms] over the concentration
  for (auto block = blocks.begin; block < blocks.end; ++block) {
    int least = std::max<int>(levels[block], lowest);
    for (int lane = 0; lane < block_cells && least < active; lane += Floats::lanes) {
      const auto at = [&](int k) HWY_ATTR {
        return Floats::load(state[block * row.count() + k].cell + lane);
      };
      const auto exceeds = [](Floats a, Floats b) HWY_ATTR { return any(hn::Gt(a.raw, b.raw)); };
      const Floats calcium = abs(at(row.pool_slope(0))) / at(row.pool(0));
      if (exceeds(at(0), depolarised) || exceeds(calcium, 2 * calcium_drift)) {
        least = active;
      } else if (exceeds(abs(at(row.voltage_slope())), voltage_drift) ||
                 exceeds(calcium, calcium_drift)) {
        least = std::max(least, 1);
      }
    }
    levels[block] = static_cast<std::uint8_t>(least);
  }
}

const TissueKernels* kernels() {
  static constexpr TissueKernels all = {apply_stencil,   apply_line_stencil, list_rising,
                                        interpolate,     pass_heat,          copy_cells,
                                        fold_increments, raise_levels};
  return &all;
}

}  // namespace alternans::ionic::tissue::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace alternans::ionic {

const CodeVariants<TissueKernels>& tissue_kernels() {
  using namespace tissue;
  static const CodeVariants<TissueKernels> variants = ALTERNANS_CODE_VARIANTS(kernels);
  return variants;
}

}  // namespace alternans::ionic
#endif
