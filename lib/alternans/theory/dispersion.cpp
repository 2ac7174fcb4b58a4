// The linear stability analysis of Skardal, Karma and Restrepo (2014), Phys. Rev. E 89, 052707.
// A perturbation mu^n exp(s x), s = ik, of the period-one state obeys
//
//   mu^2 + (r + (beta + eta) K) mu + r beta K = 0,
//   K(s) = s / (s + 1/lambda) exp(s^2 xi^2 / 2) [1 - w s (1 + s^2 xi^2 / 2)].
//
// The wave number enters through the gain K alone. So the shapes of the modes depend only on
// lambda, xi and w, and each mode then has a threshold in r.

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "alternans/theory/onset.hpp"
#include "alternans/theory/roots.hpp"

namespace alternans::theory {
namespace {

using Complex = std::complex<double>;
constexpr double half_turn = std::numbers::pi;

/// The gain K(s) of a mode exp(s x), with lengths in units of xi.
struct SpatialGain {
  double q;  // xi / lambda
  double w;

  Complex skew(Complex s) const { return 1.0 - w * s * (1.0 + s * s / 2.0); }
  Complex gain(Complex s) const { return s / (s + q) * std::exp(s * s / 2.0) * skew(s); }

  /// Newton's correction to a root of K'(s), written as a polynomial (the paper's Eq. A9).
  Complex newton_step(Complex s) const {
    const Complex even = q + s * s * (s + q);
    const Complex product = s * (s + q);
    const Complex skew_slope = -w * (1.0 + 1.5 * s * s);
    const Complex value = even * skew(s) + product * skew_slope;
    const Complex slope =
        s * (3.0 * s + 2 * q) * skew(s) + (even + 2.0 * s + q) * skew_slope - 3 * w * s * product;
    return -value / slope;
  }

  std::optional<Complex> saddle_near(Complex s) const {
    for (int iteration = 0; iteration < 60; ++iteration) {
      const Complex correction = newton_step(s);
      s += correction;
      if (std::abs(correction) < 1e-13 * std::abs(s)) return s;
    }
    return std::nullopt;
  }
};

/// The absolute instability, by the saddle-point criterion (Huerre and Monkewitz 1990, Annu. Rev.
/// Fluid Mech. 22, 473). Natural-parameter continuation follows the saddle of K from w = 0 to the
/// given w. At large w it meets its conjugate on the real axis, and no longer stands for a wave.
std::optional<Complex> travelling_mode(const SpatialGain& spatial) {
  // At w = 0 the saddles solve s^3 + q s^2 + q = 0. Divide out its one real root, -(q + excess).
  const double q = spatial.q;
  const double excess =
      root_between([q](double e) { return (q + e) * (q + e) * e - q; }, 0, 2 * std::cbrt(q));
  std::optional<Complex> s = Complex(excess / 2, std::sqrt(excess * (q + 0.75 * excess)));

  constexpr int steps = 400;
  for (int step = 1; step <= steps && s; ++step) {
    // The steps are short at first: with a large lambda, a small w already moves the saddle far.
    s = SpatialGain{q, spatial.w * std::pow(static_cast<double>(step) / steps, 3)}.saddle_near(*s);
    if (s && std::abs(s->imag()) < 1e-7 * std::abs(*s)) return std::nullopt;
  }
  if (s && s->imag() < 0) s = std::conj(*s);
  return s;
}

/// The wave cos(kx) with a real gain, k^2 (1 - k^2/2) = q/w, which fits the paced end.
std::optional<Complex> standing_mode(const SpatialGain& spatial) {
  if (spatial.w < 2 * spatial.q) return std::nullopt;
  const double ratio = 2 * spatial.q / spatial.w;
  return Complex(0, std::sqrt(ratio / (1 + std::sqrt(1 - ratio))));
}

bool decays(const MapParameters& maps, Complex gain, double r) {
  const Complex sum = r + (maps.beta + maps.eta) * gain;
  const Complex spread = std::sqrt(sum * sum - 4 * r * maps.beta * gain);
  return std::max(std::abs(sum + spread), std::abs(sum - spread)) < 2;
}

constexpr double just_below = 1e-7;

struct Threshold {
  double r = -infinity;  // stays so if the mode grows at every r
  double frequency = 0;  // mu = -exp(i frequency)
};

/// The largest r up to which a mode decays. With |mu| = 1 the dispersion relation gives r as a
/// function of the frequency, and the thresholds are where that is real.
Threshold threshold(const MapParameters& maps, Complex gain) {
  const auto r_at = [&](double frequency) {
    const Complex turn = std::polar(1.0, frequency);
    return turn - maps.eta * gain / (1.0 - maps.beta * gain / turn);
  };
  const auto imaginary_r = [&](double frequency) { return r_at(frequency).imag(); };
  constexpr int intervals = 2001;
  Threshold result;
  for (int i = 0; i <= intervals; ++i) {  // one more than a turn, so that pi is inside an interval
    const double low = half_turn * (2.0 * i / intervals - 1);
    const double high = half_turn * (2.0 * (i + 1) / intervals - 1);
    if ((imaginary_r(low) < 0) == (imaginary_r(high) < 0)) continue;
    const double frequency = root_between(imaginary_r, low, high);
    const double r = r_at(frequency).real();
    if (r > result.r && decays(maps, gain, r - just_below)) result = {r, frequency};
  }
  return result;
}

struct Candidate {
  Mode mode;
  Complex gain;
};

Candidate candidate(const MapParameters& maps, Pattern pattern, Complex gain, double wavelength) {
  const auto [r, frequency] = threshold(maps, gain);
  const double velocity =
      pattern == Pattern::travelling ? frequency * wavelength / (2 * half_turn) : 0;
  return {{pattern, r, wavelength, velocity}, gain};
}

std::vector<Candidate> candidates(const MapParameters& maps) {
  // The kernel averages the finest ripples away, so they see only their own cell.
  std::vector<Candidate> all{{{Pattern::cell_to_cell, 1, 0, 0}, 0.0}};
  if (std::isinf(maps.lambda)) {
    all.push_back(candidate(maps, Pattern::uniform, 1.0, infinity));
    return all;
  }
  const SpatialGain spatial{maps.xi / maps.lambda, maps.w / maps.xi};
  const auto add = [&](Pattern pattern, std::optional<Complex> s) {
    if (!s) return;
    all.push_back(candidate(maps, pattern, spatial.gain(*s), 2 * half_turn * maps.xi / s->imag()));
  };
  add(Pattern::travelling, travelling_mode(spatial));
  add(Pattern::standing, standing_mode(spatial));
  return all;
}

}  // namespace

Onset exact_onset(const MapParameters& maps) {
  const auto all = candidates(maps);
  Onset onset{all.front().mode, {}, {}};
  for (const auto& [mode, gain] : all) {
    if (mode.r1 < onset.first.r1 - 1e-14) onset.first = mode;
    if (std::isinf(mode.r1)) continue;
    if (mode.pattern == Pattern::travelling) onset.travelling = mode;
    if (mode.pattern == Pattern::standing) onset.standing = mode;
  }
  const auto stable_before_onset = [&](const Candidate& other) {
    return decays(maps, other.gain, onset.first.r1 - just_below);
  };
  if (std::isinf(onset.first.r1) || !std::ranges::all_of(all, stable_before_onset)) {
    onset.first = {};
  }
  return onset;
}

}  // namespace alternans::theory
