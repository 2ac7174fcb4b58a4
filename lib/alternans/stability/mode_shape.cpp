#include "alternans/stability/mode_shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "alternans/analysis/median.hpp"

namespace alternans::stability {
namespace {

using Line = std::vector<std::complex<double>>;

std::complex<double> largest(std::span<const std::complex<double>> values) {
  return *std::ranges::max_element(values, {}, [](auto value) { return std::norm(value); });
}

/// Collective. The largest value in the tissue; of equals, that of the first point.
std::complex<double> peak_of(const Domain& domain, const Line& field) {
  const double most = domain.ranks().max(field.empty() ? 0 : std::norm(largest(field)));
  std::int64_t point = domain.grid().points - 1;
  for (std::int64_t cell = 0; cell < std::ssize(field); ++cell) {
    if (std::norm(field[cell]) == most) point = std::min(point, domain.point_of(cell));
  }
  return values_at(domain, field, std::array{domain.ranks().min(point)}).front();
}

/// [1/length] From the phase between points a fortieth of the transect apart. The median ignores
/// the jumps of phase where the mode's envelope passes through 0.
double wavenumber(const Line& mode, double dx) {
  const std::size_t lag = std::clamp<std::size_t>(mode.size() / 40, 1, 25);
  std::vector<double> phase = {0};  // unwrapped, since a wavelength may be shorter than the lag
  for (std::size_t k = mode.size() / 4; k < 3 * mode.size() / 4; ++k) {
    phase.push_back(phase.back() + std::arg(mode[k + 1] * std::conj(mode[k])));
  }
  std::vector<double> turns;
  for (std::size_t k = lag; k < phase.size(); ++k) turns.push_back(phase[k] - phase[k - lag]);
  return analysis::median(turns) / (static_cast<double>(lag) * dx);
}

/// Twice the median spacing of its nodes.
double standing_wavelength(const Line& mode, double dx) {
  std::vector<double> spacings;
  double last = undefined;
  for (std::size_t k = 0; k + 1 < mode.size(); ++k) {
    const double here = mode[k].real();
    const double next = mode[k + 1].real();
    if ((here < 0) == (next < 0)) continue;
    const double node = (static_cast<double>(k) + here / (here - next)) * dx;
    if (!std::isnan(last)) spacings.push_back(node - last);
    last = node;
  }
  const double spacing = analysis::median(spacings);
  return 2 * (spacing < dx ? dx : spacing);
}

}  // namespace

bool alternates(std::complex<double> multiplier) {
  return multiplier.real() < std::abs(multiplier.imag());
}

// The largest value in a third of the transect does not depend on where its nodes are.
double spatial_growth_of(const Transect& transect, const ModeProfile& profile) {
  const Line mode = transect.sample(profile.a);
  const std::size_t third = std::max<std::size_t>(mode.size() / 3, 1);
  const std::span all(mode);
  const double rise = std::log(std::abs(largest(all.last(third)) / largest(all.first(third))));
  return std::isfinite(rise) && rise > 0 ? rise / (transect.length() * 2 / 3) : 0;
}

// A mode goes as multiplier^n exp(i k x). Alternans changes its sign each beat, which is no motion.
ModeShape shape_of(const Transect& transect, const ModeProfile& profile,
                   std::complex<double> multiplier) {
  const Line mode = transect.sample(profile.a);
  if (mode.size() < 4) return {};
  if (multiplier.imag() == 0) return {standing_wavelength(mode, transect.spacing()), 0};
  const double k = wavenumber(mode, transect.spacing());
  return {2 * std::numbers::pi / std::abs(k),
          std::arg(alternates(multiplier) ? -multiplier : multiplier) / k};
}

void normalise(const Domain& domain, ModeProfile& profile) {
  std::complex<double> peak = peak_of(domain, profile.c);
  if (peak == 0.0) peak = peak_of(domain, profile.a);
  for (Line* line : {&profile.c, &profile.a}) {
    for (std::complex<double>& value : *line) value /= peak == 0.0 ? 1 : peak;
  }
}

}  // namespace alternans::stability
