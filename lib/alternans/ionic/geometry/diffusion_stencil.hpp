#pragma once

#include <span>
#include <vector>

namespace alternans::ionic {

/// That of five points is of fourth order.
enum class Laplacian { three_point, five_point };

/// [1/ms] The mean rate at which diffusion along a line moves the voltage during one long step: the
/// weight of a cell's own voltage, then that of its neighbours at each distance. It is the heat
/// kernel of the Laplacian, cut off within one block, and is stable at any step up to
/// longest_stencil_step().
std::vector<float> diffusion_stencil(double coupling, double step, Laplacian laplacian);

/// [ms] The longest step whose stencil fits in a block.
inline double longest_stencil_step(double coupling) {
  return 5 / coupling;
}

/// The weights, from the centre outwards, with which the continuum's diffusion mixes a line's
/// points as it spreads them by `variance` [points^2]. It is exact for polynomials of degree 2
/// `reach`.
std::vector<float> heat_kernel(double variance, int reach);

/// [mV/ms] What a stencil carries from the cells from `voltage` on to the cells before them.
float flow_back_across(std::span<const float> stencil, const float* voltage);

}  // namespace alternans::ionic
