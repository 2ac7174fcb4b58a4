#include "alternans/ionic/geometry/sheet_diffusion.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>
#include <utility>

#include "alternans/parallel/profile.hpp"

// Over a step h, the stencil L takes voltages V to exp(hL) V. That is V + h L W, where their mean
// is
//     W = V + h p(hL) L V,    p(z) = (exp(z) - 1 - z) / z^2
// A polynomial stands in for p. Like a Runge-Kutta-Chebyshev method, its degree grows only as the
// root of the step.
namespace alternans::ionic {
namespace {

constexpr std::size_t tile_row_bytes = tile_columns * sizeof(float);
constexpr std::size_t most_terms = SheetGeometry::deepest_halo - 1;

/// A vector may begin at the last point of the halo, and rows begin on a vector's boundary.
Patch frame_around(const Patch& points) {
  constexpr std::int64_t border = SheetGeometry::deepest_halo + block_cells + tile_columns;
  Patch frame = points.widened(border, SheetGeometry::deepest_halo + tile_rows);
  // An odd multiple of 8 keeps the rows of a column in different sets of the cache.
  frame.right += (24 - frame.columns() % 16) % 16;
  return frame;
}

/// Newton's interpolation at 0, and at Chebyshev's points but for the three that are nearest to it.
std::vector<double> interpolated_heat(double reach, std::size_t terms) {
  std::vector<double> nodes(terms, 1);
  std::vector<double> values(terms, 0.5);
  for (std::size_t k = 1; k < terms; ++k) {
    nodes[k] = std::cos(std::numbers::pi * (static_cast<double>(k) + 2.5) /
                        (static_cast<double>(terms) + 2));
    const double z = (nodes[k] - 1) * reach / 2;
    values[k] = (std::expm1(z) - z) / (z * z);
  }
  for (std::size_t order = 1; order < terms; ++order) {
    for (std::size_t k = terms; k-- > order;) {
      values[k] = (values[k] - values[k - 1]) / (nodes[k] - nodes[k - order]);
    }
  }
  for (std::size_t node = terms - 1; node-- > 0;) {
    for (std::size_t k = node; k + 1 < terms; ++k) values[k] -= nodes[node] * values[k + 1];
  }
  return values;
}

double worst_error(const std::vector<double>& polynomial, double reach) {
  constexpr int samples = 64;
  double worst = 0;
  for (int k = 0; k <= samples; ++k) {
    const double t = std::cos(std::numbers::pi * k / samples);
    const double z = (t - 1) * reach / 2;
    double value = 0;
    for (std::size_t power = polynomial.size(); power-- > 0;) value = value * t + polynomial[power];
    worst = std::max(worst, std::abs(z + z * z * value - std::expm1(z)));
  }
  return worst;
}

}  // namespace

std::vector<double> heat_polynomial(double reach) {
  constexpr double tolerance = 0.03;  // of a ripple that should have gone within the step
  for (std::size_t terms = 1;; ++terms) {
    std::vector<double> polynomial = interpolated_heat(reach, terms);
    if (terms == most_terms || worst_error(polynomial, reach) <= tolerance) return polynomial;
  }
}

SheetDiffusion::SheetDiffusion(const SheetGeometry& geometry, const CellCode& code)
    : geometry_(geometry),
      code_(code),
      frame_(frame_around(geometry.domain().own())),
      terms_(geometry.blocks()) {
  for (std::vector<float>& frame : frames_) frame.resize(frame_.size());
  for (std::ptrdiff_t block = 0; block < geometry.stored_blocks().end; ++block) {
    const auto [column, row] = geometry.tile_of(block);
    places_.push_back(frame_.index_of(column * tile_columns, row * tile_rows));
  }
}

void SheetDiffusion::prepare(double step) {
  step_ = step;
  const double reach = step * geometry_.coupling().fastest_decay;
  if (std::exchange(reach_, reach) != reach) {
    polynomial_ = step > 0 ? heat_polynomial(reach) : std::vector<double>();
  }
  if (!halos_.contains(depth())) {
    halos_.emplace(depth(),
                   Halo<float>::around_patch(geometry_.mesh().owners(), geometry_.point_partition(),
                                             frame_around, depth(), depth()));
  }
  halo_ = &halos_.at(depth());
  plan_passes();
  const std::array<std::int64_t, row_kinds> rows = {0, 1, geometry_.grid().rows - 1};
  for (int kind = 0; kind < row_kinds; ++kind) {
    weights_[kind].resize(StencilWeights::count * pitch());
    for (std::ptrdiff_t place = 0; place < pitch(); ++place) {
      const auto weights = geometry_.weights_at(frame_.left + place, rows[kind]);
      for (int k = 0; k < StencilWeights::count; ++k)
        weights_[kind][k * pitch() + place] = weights[k];
    }
  }
}

void SheetDiffusion::apply(StencilPass pass, const Patch& wanted) const {
  const Patch sheet = Patch::of(geometry_.grid());
  const std::array<std::int64_t, row_kinds + 1> cuts = {0, 1, sheet.top - 1, sheet.top};
  pass.pitch = pitch();
  for (int kind = 0; kind < row_kinds; ++kind) {
    const Patch part = wanted.within({0, sheet.right, cuts[kind], cuts[kind + 1]});
    if (part.size() == 0) continue;
    pass.weights = &weights_[kind][part.left - frame_.left];
    pass.place = frame_.index_of(part.left, part.bottom);
    pass.columns = part.columns();
    pass.rows = part.rows();
    code_.apply_stencil(pass);
  }
}

// Horner's scheme.
void SheetDiffusion::plan_passes() {
  const auto in = [&](Frame frame) { return frames_[frame].data(); };
  const auto single = [](double value) { return static_cast<float>(value); };
  passes_.clear();
  std::ptrdiff_t power = std::ssize(polynomial_) - 1;
  if (power == 0) {
    passes_.push_back({.in = in(given), .out = in(mean), .gain = single(step_ / 2), .keep = 1});
  } else if (power > 0) {
    passes_.push_back({.in = in(given), .out = in(slope)});
    double scale = polynomial_[power];
    for (Frame from = slope; power-- > 0; scale = 1) {
      const Frame to = power == 0 ? mean : from == first_scratch ? second_scratch : first_scratch;
      const double factor = power == 0 ? step_ : 1;
      passes_.push_back({.in = in(from),
                         .out = in(to),
                         .gain = single(factor * scale * 2 * step_ / reach_),
                         .keep = single(factor * scale),
                         .scaled = in(slope),
                         .scale = single(factor * polynomial_[power]),
                         .added = power == 0 ? in(given) : nullptr});
      from = to;
    }
  }
  passes_.push_back({.in = in(passes_.empty() ? given : mean), .out = in(slope)});
}

std::ptrdiff_t SheetDiffusion::depth() const {
  return 1 + std::ssize(polynomial_);
}

template <class Copy>
void SheetDiffusion::each_tile_row(Blocks blocks, Copy copy) const {
  const std::ptrdiff_t apart = pitch();
  for (std::ptrdiff_t block = blocks.begin; block < blocks.end; ++block) {
    for (std::ptrdiff_t row = 0; row < tile_rows; ++row) {
      copy(block * block_cells + row * tile_columns, places_[block] + row * apart);
    }
  }
}

void SheetDiffusion::take(const float* voltage, const Blocks& blocks) {
  each_tile_row(blocks, [voltage, frame = frames_[given].data()](auto slot, auto place) {
    std::memcpy(frame + place, voltage + slot, tile_row_bytes);
  });
}

const float* SheetDiffusion::terms() {
  halo_->finish();
  float* const frame = frames_[given].data();
  // The padding lies beyond the sheet, where a frame must be 0.
  const Patch own = geometry_.domain().own();
  const Patch sheet = Patch::of(geometry_.grid());
  const auto clear = [&](const Patch& part) {
    for (std::int64_t row = part.bottom; row < part.top; ++row) {
      std::fill_n(frame + frame_.index_of(part.left, row), part.columns(), 0);
    }
  };
  if (own.right == sheet.right) clear({own.right, own.right + tile_columns, own.bottom, own.top});
  if (own.top == sheet.top)
    clear({own.left, own.right + tile_columns, own.top, own.top + tile_rows});

  const ProfiledActivity profiled(Activity::diffusion);
  // Each pass is right one cell less far out than the one before. They go up the patch together,
  // each a row behind the last, so that they find its work in the cache.
  constexpr std::int64_t band = 16;
  const std::ptrdiff_t last = std::ssize(passes_) - 1;
  const std::int64_t across = geometry_.own_tiles().columns();
  float* const all = terms_.front().cell;
  const auto copy = [all, found = frames_[slope].data()](auto slot, auto place) {
    std::memcpy(all + slot, found + place, tile_row_bytes);
  };
  for (std::int64_t first = own.bottom - 2 * band; first <= own.top; first += band) {
    for (std::ptrdiff_t k = 0; k <= last; ++k) {
      const std::ptrdiff_t beyond = k == last ? 0 : depth() - 1 - k;
      const std::int64_t bottom = first + last - k;
      apply(passes_[k],
            own.widened(beyond, beyond).within({0, sheet.right, bottom, bottom + band}));
    }
    const std::ptrdiff_t block = (first - own.bottom) / tile_rows * across;
    each_tile_row(Blocks{block, block + band / tile_rows * across}.within({0, geometry_.blocks()}),
                  copy);
  }
  return all;
}

}  // namespace alternans::ionic
