#include "alternans/ionic/geometry/tile_diffusion.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "alternans/ionic/geometry/dealing.hpp"
#include "alternans/parallel/profile.hpp"

// Over a step h, the stencil L takes voltages V to exp(hL) V. That is V + h L W, where their mean
// is
//     W = V + h p(hL) L V,    p(z) = (exp(z) - 1 - z) / z^2
// A polynomial stands in for p. Like a Runge-Kutta-Chebyshev method, its degree grows only as the
// root of the step.
namespace alternans::ionic {
namespace {

constexpr std::size_t most_terms = 20;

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

TileDiffusion::TileDiffusion(const Geometry& geometry, const TissueKernels& kernels, int planes,
                             std::ptrdiff_t apart)
    : geometry_(geometry),
      tiling_(*geometry.tiling()),
      kernels_(kernels),
      planes_(planes),
      apart_(apart),
      exchange_(geometry),
      arrays_(arrays, BlockArray(planes * apart / block_cells, 1)) {
  const Box all = geometry.grid().box();
  for (std::ptrdiff_t slot = 0; slot < tiling_.stored() * block_cells; ++slot) {
    if (!all.holds(tiling_.index_of(slot))) padding_.push_back(slot);
  }
}

void TileDiffusion::prepare(double step) {
  if (std::exchange(revision_, geometry_.revision()) != geometry_.revision()) find_weights();
  step_ = step;
  const double reach = step * geometry_.coupling().fastest_decay;
  if (std::exchange(reach_, reach) != reach) {
    polynomial_ = reach > 0 ? heat_polynomial(reach) : std::vector<double>();
  }
}

void TileDiffusion::find_weights() {
  const Grid& grid = geometry_.grid();
  const StencilWeights stencil(grid, geometry_.diffusion());
  const Box tiles = tiles_of(grid);
  const bool is_layered = fibres_rotate(grid, geometry_.diffusion());
  kinds_.clear();
  weights_.clear();
  for (std::ptrdiff_t block = 0; block < tiling_.stored(); ++block) {
    Index kind = tiling_.tile_of(block);
    for (int axis = 0; axis < (is_layered ? 2 : 3); ++axis) {
      if (kind[axis] + 1 < tiles.end[axis]) kind[axis] = std::min<std::int64_t>(kind[axis], 1);
    }
    const auto [known, is_new] = kinds_.try_emplace(kind);
    TileWeights& weights = known->second;
    weights_.push_back(&weights);
    for (std::ptrdiff_t lane = 0; is_new && lane < block_cells; ++lane) {
      const Index index = tiling_.index_of(block * block_cells + lane);
      weights.is_tissue.cell[lane] = std::bit_cast<float>(grid.box().holds(index) ? ~0U : 0U);
      weights.cells |= (grid.box().holds(index) ? 1U : 0U) << lane;
      const auto own = stencil.at(index);
      for (std::size_t k = 0; k < own.size(); ++k) {
        weights.neighbours[k].cell[lane] = own[k];
        weights.centre.cell[lane] -= own[k];
      }
    }
  }
}

// Each pass is right one cell less far into the ghosts than the one before.
void TileDiffusion::apply(const StencilPass& pass, bool is_last) {
  const auto apply_to = [&](const Blocks& tiles) {
    for (int plane = 0; plane < planes_; ++plane)
      kernels_.apply_stencil(stencil(), pass, plane * apart_, tiles);
  };
  const bool needs_rims = passes_++ > tiling_.passes_on_ghosts();
  if (needs_rims) {
    exchange_.add_rims(pass.in, planes_, apart_);
    exchange_.start();
  }
  apply_to({tiling_.shared(), tiling_.own()});
  if (needs_rims) exchange_.finish();
  apply_to({0, tiling_.shared()});
  if (passes_ <= tiling_.passes_on_ghosts() && !is_last)
    apply_to({tiling_.own(), tiling_.stored()});
}

// Horner's scheme.
void TileDiffusion::find_terms(float* voltage, float* terms) {
  const ProfiledActivity profiled(Activity::diffusion);
  for (int plane = 0; plane < planes_; ++plane) {
    for (const std::ptrdiff_t slot : padding_) voltage[plane * apart_ + slot] = 0;
  }
  const auto in = [&](int array) { return arrays_[array].cells(); };
  const auto single = [](double value) { return static_cast<float>(value); };
  passes_ = 0;
  std::ptrdiff_t power = std::ssize(polynomial_) - 1;
  if (power == 0) {
    apply({.in = voltage, .out = in(mean), .gain = single(step_ / 2), .keep = 1});
  } else if (power > 0) {
    apply({.in = voltage, .out = in(slope)});
    double scale = polynomial_[power];
    for (int from = slope; power-- > 0; scale = 1) {
      const int to = power % 2 == 0 ? mean : scratch;
      const double factor = power == 0 ? step_ : 1;
      apply({.in = in(std::exchange(from, to)),
             .out = in(to),
             .gain = single(factor * scale * 2 * step_ / reach_),
             .keep = single(factor * scale),
             .scaled = in(slope),
             .scale = single(factor * polynomial_[power]),
             .added = power == 0 ? voltage : nullptr});
    }
  }
  apply({.in = polynomial_.empty() ? voltage : in(mean), .out = terms}, true);
}

}  // namespace alternans::ionic
