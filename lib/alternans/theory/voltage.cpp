// The linear stability analysis of Echebarria and Karma (2002), Phys. Rev. Lett. 88, 208101.
// A perturbation exp(s x), s = ik, grows at the rate sigma + xi^2 s^2 - w s - 1/(lambda s).

#include "alternans/theory/voltage.hpp"

#include <cmath>
#include <complex>
#include <numbers>

#include "alternans/theory/roots.hpp"

namespace alternans::theory {
namespace {

constexpr double turn = 2 * std::numbers::pi;

/// The absolute instability. In units of xi the saddles solve 2 s^3 - w s^2 + q = 0.
std::optional<Mode> travelling_mode(const VoltageParameters& voltage) {
  const double q = voltage.xi / voltage.lambda;
  const double w = voltage.w / voltage.xi;
  // One root is real and negative. The sum and product of the other two follow from it.
  const auto cubic = [&](double s) { return s * s * (2 * s - w) + q; };
  const double real_root = root_between(cubic, -std::abs(w) - std::cbrt(q), 0);
  const double middle = (w / 2 - real_root) / 2;
  const double k_squared = -q / (2 * real_root) - middle * middle;
  if (k_squared <= 0) return std::nullopt;
  const std::complex<double> s(middle, std::sqrt(k_squared));
  const std::complex<double> rate = s * s - w * s - q / s;
  return Mode{Pattern::travelling, -rate.real(), turn * voltage.xi / s.imag(),
              voltage.xi * rate.imag() / s.imag()};
}

/// cos(kx) with k^2 = 1/(w lambda) solves the equation and fits the paced end.
std::optional<Mode> standing_mode(const VoltageParameters& voltage) {
  if (voltage.w <= 0) return std::nullopt;
  const double area = voltage.w * voltage.lambda;
  return Mode{Pattern::standing, voltage.xi * voltage.xi / area, turn * std::sqrt(area), 0};
}

Onset first_of(const VoltageParameters& travelling, const VoltageParameters& standing) {
  if (std::isinf(standing.lambda)) return {{Pattern::uniform, 0, infinity, 0}, {}, {}};
  Onset onset{{}, travelling_mode(travelling), standing_mode(standing)};
  for (const auto& mode : {onset.travelling, onset.standing}) {
    if (mode && (std::isnan(onset.first.r1) || mode->r1 < onset.first.r1)) onset.first = *mode;
  }
  return onset;
}

}  // namespace

Onset exact_voltage_onset(const VoltageParameters& voltage) {
  return first_of(voltage, voltage);
}

Onset asymptotic_voltage_onset(const VoltageParameters& voltage) {
  return first_of({voltage.lambda, voltage.xi, 0}, voltage);
}

}  // namespace alternans::theory
