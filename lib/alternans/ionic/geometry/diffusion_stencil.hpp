#pragma once

#include <span>
#include <vector>

namespace alternans::ionic {

/// [1/ms] The mean rate at which diffusion along a line moves the voltage during one long step: the
/// weight of a cell's own voltage, then that of its neighbours at each distance. It is the heat
/// kernel of the three-point Laplacian, cut off within one block, and is stable at any step up to
/// longest_stencil_step().
std::vector<float> diffusion_stencil(double coupling, double step);

/// [ms] The longest step whose stencil fits in a block.
inline double longest_stencil_step(double coupling) {
  return 5 / coupling;
}

/// [mV/ms] What a stencil carries from the cells from `voltage` on to the cells before them.
float flow_back_across(std::span<const float> stencil, const float* voltage);

}  // namespace alternans::ionic
