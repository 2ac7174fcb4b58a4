#include "alternans/theory/jumps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "alternans/theory/roots.hpp"

namespace alternans::theory {
namespace {

/// Li_{1/2}(beta) / beta: the height of the summed kernel over that of one Gaussian.
double summed_kernel_height(double beta) {
  constexpr int most_terms = 50'000'000;  // enough for |beta| up to 1 - 1e-6
  double sum = 0;
  double power = 1;
  for (int m = 1; m <= most_terms; ++m, power *= beta) {
    if (std::abs(power) < 1e-17) return sum;
    sum += power / std::sqrt(m);
  }
  return undefined;
}

}  // namespace

std::optional<NormalJump> normal_jump(double r) {
  if (r <= 1) return std::nullopt;
  const double fold = std::sqrt((r - 1) / 3);
  return NormalJump{fold, -2 * fold, 3 * fold, 2 * fold * fold * fold};
}

std::string to_string(Stability stability) {
  if (stability == Stability::stable) return "stable";
  return stability == Stability::semistable ? "semistable" : "unstable";
}

double PotentialWell::potential(double c) const {
  return c * (forcing + c * ((1 - r) / 2 + c * c / 4));
}

std::vector<Equilibrium> PotentialWell::equilibria() const {
  const auto slope = [this](double c) { return forcing + c * (1 - r + c * c); };
  const double bound = 1 + std::abs(r - 1) + std::abs(forcing);
  std::vector<Equilibrium> found;
  const auto add = [&](double c, Stability stability) {
    found.push_back({c, potential(c), stability});
  };
  const auto jump = normal_jump(r);
  if (!jump) {
    add(root_between(slope, -bound, bound), Stability::stable);
    return found;
  }
  // The slope is monotonic between its turning points, so each stretch holds at most one root.
  const double fold = jump->c_minus;
  const double load = forcing / jump->forcing;
  constexpr double round_off = 1e-13;
  if (std::abs(load + 1) <= round_off) add(-fold, Stability::semistable);
  if (load > -1 + round_off) add(root_between(slope, -bound, -fold), Stability::stable);
  if (std::abs(load) < 1 - round_off) add(root_between(slope, -fold, fold), Stability::unstable);
  if (load < 1 - round_off) add(root_between(slope, fold, bound), Stability::stable);
  if (std::abs(load - 1) <= round_off) add(fold, Stability::semistable);
  return found;
}

std::optional<FlatLimit> flat_limit(const MapParameters& maps) {
  if (maps.eta <= 0 || std::abs(maps.beta) >= 1) return std::nullopt;
  const double r1 = 1 - maps.eta / (1 - maps.beta);
  const double length = std::max(1 - maps.r, 0.0) * std::sqrt(2 * std::numbers::pi) * maps.xi /
                        (maps.eta * summed_kernel_height(maps.beta));  // the paper's Appendix C
  return FlatLimit{r1, 1, std::sqrt(std::max(maps.r - r1, 0.0)),
                   std::sqrt(std::max(maps.r - 1, 0.0)), maps.r > r1 ? length : undefined};
}

}  // namespace alternans::theory
