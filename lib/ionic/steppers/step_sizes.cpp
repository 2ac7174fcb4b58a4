#include "alternans/ionic/steppers/step_sizes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace alternans::ionic {
namespace {

constexpr double widest_spread = 5;  // D step / dx^2, so that the stencil fits in a block

double steps_in(double duration, double longest) {
  return std::max(1.0, std::ceil(duration / longest - 1e-9));
}

// On the three-point Laplacian, a cell hands exp(-2 r) I_k(2 r) of its voltage to the cell at
// distance k, where r = D step / dx^2. The tail is cut off, and its variance goes to the
// neighbours.
std::vector<float> diffusion_stencil(double coupling, double step) {
  const double r = coupling * step;
  std::vector<double> shares = {0};
  double variance = 0;
  for (int k = 1; k < block_cells && variance < r * (1 - 0.02 * step * step); ++k) {
    double term = std::exp(-2 * r) * std::pow(r, k) / std::tgamma(k + 1);
    double share = 0;
    for (int m = 1; m < 40; ++m) {
      share += term;
      term *= r * r / (m * (m + k));
    }
    shares.push_back(share);
    variance += k * k * share;
  }
  if (shares.size() > 1) shares[1] += r - variance;

  std::vector<float> stencil(shares.size());
  double total = 0;
  for (std::size_t k = 1; k < shares.size(); ++k) {
    stencil[k] = static_cast<float>(shares[k] / step);
    total += stencil[k];
  }
  stencil[0] = static_cast<float>(-2 * total);
  return stencil;
}

}  // namespace

double StepSizes::step(Level level) const {
  const std::array<int, levels> parts = {1, release_steps, front_steps,
                                         2 * front_steps * upstroke_steps};
  return long_step / parts[level];
}

StepSizes choose_step_sizes(const Scales& scales, const Pacing& pacing) {
  StepSizes sizes;
  // A single cell has no neighbours to damp its errors, and costs next to nothing.
  const double refinement = pacing.refinement * (pacing.coupling == 0 ? 4 : 1);
  const double longest = scales.longest_step / refinement;
  const double steps =
      steps_in(pacing.bcl, std::min(longest, widest_spread / (pacing.coupling * refinement)));
  sizes.long_steps = static_cast<std::int64_t>(steps);
  sizes.long_step = pacing.bcl / steps;
  sizes.pool_steps = static_cast<int>(steps_in(sizes.long_step, longest / release_steps));

  // With little load from its neighbours, a cell's upstroke is sharper.
  const double upstroke = scales.upstroke_step / refinement * (pacing.coupling < 1 ? 2 / 3.0 : 1);
  const int pool_halves = 2 * sizes.pool_steps;
  sizes.front_steps =
      pool_halves * static_cast<int>(steps_in(sizes.long_step / pool_halves, 2 * upstroke));
  const double stable = 2.4 / (4 * pacing.coupling + scales.fastest_rate) / refinement;
  sizes.upstroke_steps =
      static_cast<int>(steps_in(sizes.step(front_level) / 2, std::min(upstroke, stable)));

  // A wave covers about 2.3 sqrt(D) cm in a millisecond.
  const double travel = 2.3 * std::sqrt(pacing.coupling) * sizes.long_step;
  sizes.margin = std::min<std::ptrdiff_t>(block_cells, std::llround(travel + 0.4));
  sizes.stencil = diffusion_stencil(pacing.coupling, sizes.long_step);
  return sizes;
}

Tables make_tables(const CellParameters& cell_parameters, const StepSizes& sizes,
                   std::vector<Tables::Curve>& storage) {
  Tables tables;
  for (int level = 0; level < levels; ++level) {
    tables.step[level] = static_cast<float>(sizes.step(static_cast<Level>(level)));
  }
  if (!cell_parameters.shares_curves()) return tables;

  const CellLayout& layout = cell_parameters.layout();
  storage.assign(layout.gates * (1 + levels) + layout.factors, {});
  tables.shapes = storage.data();
  tables.rates = tables.shapes + layout.gates + layout.factors;
  tables.first_segment =
      static_cast<float>(std::round(cell_parameters.scales().lowest_voltage / Tables::width));

  // The cubic through the Gauss points, whose error has no mean over the segment.
  constexpr double inner = 0.3399810435848563 / 2;
  constexpr double outer = 0.8611363115940526 / 2;
  constexpr double gap = outer * outer - inner * inner;
  for (int segment = 0; segment < Tables::segments; ++segment) {
    const auto at = [&](double within) {
      const double voltage = (double{tables.first_segment} + segment + within) * Tables::width;
      return cell_parameters.code().curves(voltage, cell_parameters.first_cell(), tables);
    };
    const std::array values = {at(-outer), at(-inner), at(inner), at(outer)};
    for (std::size_t k = 0; k < storage.size(); ++k) {
      const double even_inner = (values[2][k] + values[1][k]) / 2;
      const double odd_inner = (values[2][k] - values[1][k]) / (2 * inner);
      const double square = ((values[3][k] + values[0][k]) / 2 - even_inner) / gap;
      const double cube = ((values[3][k] - values[0][k]) / (2 * outer) - odd_inner) / gap;
      const std::array cubic = {even_inner - square * inner * inner,
                                odd_inner - cube * inner * inner, square, cube};
      for (int power = 0; power < 4; ++power) {
        storage[k].coefficients[cell_parameters.code().table_place(segment, power)] =
            static_cast<float>(cubic[power]);
      }
    }
  }
  return tables;
}

}  // namespace alternans::ionic
