#pragma once

#include <cmath>
#include <vector>

#include "ionic/pacing.hpp"

namespace alternans::ionic {

/// The Shiferaw-Fox cable as one would first write it: scalar, in double precision, by forward
/// Euler at 0.02 ms. It shares no code with the library.
class PlainEuler {
 public:
  PlainEuler(double length, double bcl, double u, double tau_j_scale)
      : cells_(std::lround(length / dx) + 1),
        v_(cells_.size()),
        bcl_(bcl),
        u_(u),
        tau_(tau_j_scale) {}

  /// Its measures hold only where the action potential ends within the beat.
  Beat pace() {
    const std::size_t count = cells_.size();
    std::vector<double> rise(count);
    std::vector<double> apd(count);
    std::vector<double> peak(count);
    for (long step = 0; step < std::lround(bcl_ / dt); ++step) {
      const double time = static_cast<double>(step) * dt;
      for (std::size_t i = 0; i < count; ++i) v_[i] = cells_[i].v;
      for (std::size_t i = 0; i < count; ++i) {
        const double bend = v_[i == 0 ? 1 : i - 1] + v_[i + 1 == count ? i - 1 : i + 1] - 2 * v_[i];
        advance(cells_[i], 5e-4 * bend / (dx * dx) + (i <= 5 && step < 50 ? 80 : 0));
        const double v = cells_[i].v;
        if (v >= -70) peak[i] = std::max(peak[i], cells_[i].ci);
        if ((v >= -70) == (v_[i] >= -70)) continue;
        const double when = time + dt * (-70 - v_[i]) / (v - v_[i]);
        v >= -70 ? rise[i] = when : apd[i] = when - rise[i];
      }
    }
    return {{"activation", rise}, {"apd", apd}, {"ca_peak", peak}};
  }

 private:
  static constexpr double dx = 0.02;
  static constexpr double dt = 0.02;
  static constexpr double rt_f = 8.315 * 308 / 96.49;

  struct Cell {
    double v = -90, ci = 0.5, cs = 0.5, cj = 115, cp = 115, ir = 0, d = 0.001, f = 0.1, q = 0.4;
    double h = 0.99869, j = 0.99887, xr = 0, xs = 1e-4, x = 3.742e-5, y = 1;
  };

  static double buffered(double c) {
    constexpr double kt = 19.6 / 37.7;
    return 1 / (1 + 47 * 0.6 / ((c + 0.6) * (c + 0.6)) + 24 * 7 / ((c + 7) * (c + 7)) +
                70 * kt / ((c + kt) * (c + kt)));
  }

  void advance(Cell& cell, double drive) const {
    using std::exp;
    const auto [v, ci, cs, cj, cp, ir, d, f, q, h, j, xr, xs, x, y] = cell;
    const double a = v / rt_f;
    const double am = 0.32 * (v + 47.13) / (1 - exp(-0.1 * (v + 47.13)));
    const double m = am / (am + 0.08 * exp(-v / 11));
    const double i_na = 12 * m * m * m * h * j * (v - e_na_);
    const double g_k = 2.8 * 4 / 17 / (2 + exp(1.62 * (v - e_k_) / rt_f)) +
                       0.0136 * xr / (1 + 2.5 * exp(0.1 * (v + 28))) + 0.1 * x * y +
                       0.002216 / (1 + exp((7.488 - v) / 5.98));
    const double e2a = exp(2 * a);
    const double j_ca = 0.56272968 * d * f * q * a * (0.001 * cs * e2a - 0.341 * 1.8) / (e2a - 1);
    const double back = exp(-0.65 * a);
    const double j_naca = 6 * (exp(0.35 * a) * 1800 - back * 2744 * cs) /
                          ((87.5 * 87.5 * 87.5 + 2744e3) * 3.18 * (1 + 0.1 * back));
    const double j_up = 0.25 * ci * ci / (ci * ci + 0.25);
    const double release = cp < 50 ? 0 : cp < 110 ? 1.5 * (cp - 50) : 90 + u_ * (cp - 110);
    const double z = exp((v + 33.5) / 5);

    cell.v += dt * (drive - i_na - g_k * (v - e_k_) - 0.0245 * xs * xs * (v - e_ks_) -
                    20 * (j_naca + 2 * j_ca));
    cell.h += dt * (0.135 * exp(-(v + 80) / 6.8) * (1 - h) - 7.5 / (1 + exp(-0.1 * (v + 11))) * h);
    cell.j += dt / tau_ *
              (0.175 * exp(-(v + 100) / 23) / (1 + exp(0.15 * (v + 79))) * (1 - j) -
               0.3 / (1 + exp(-0.1 * (v + 32))) * j);
    cell.xr += dt * (1 / (1 + exp(-2.182 - 0.1819 * v)) - xr) /
               (43 + 1 / (exp(-5.495 + 0.1691 * v) + exp(-7.677 - 0.0128 * v)));
    cell.xs += dt * (1 / (1 + exp(-(v - 16) / 13.6)) - xs) * (v - 10) *
               (7.19e-5 / (1 - exp(-0.148 * (v - 10))) + 1.31e-4 / (exp(0.0687 * (v - 10)) - 1));
    cell.x += dt * (0.04516 * exp(0.03577 * v) * (1 - x) - 0.0989 * exp(-0.06237 * v) * x);
    cell.y += dt * 0.005415 * ((1 - y) / (z + 0.051335) - z * y / (1 + 0.051335 * z));
    cell.d += dt * (1 / (1 + exp(-(v - 5) / 6.24)) - d) / 5;
    cell.f += dt * (1 / (1 + exp((v + 35) / 8.6)) - f) / 30;
    cell.q += dt * (1 / (1 + std::pow(cs, 0.2)) - q) / 20;
    cell.cs += dt * 10 * buffered(cs) * (ir - (cs - ci) / 2 - j_ca + j_naca);
    cell.ci += dt * buffered(ci) * ((cs - ci) / 2 - j_up);
    cell.cj += dt * (j_up - ir);
    cell.cp += dt * (cj - cp) / 50;
    cell.ir += dt * (-75 / 3.5 * j_ca * 0.001 * release - ir / 20);
  }

  std::vector<Cell> cells_;
  std::vector<double> v_;
  double bcl_;
  double u_;
  double tau_;
  double e_na_ = rt_f * std::log(14.0);
  double e_k_ = rt_f * std::log(4 / 149.4);
  double e_ks_ = rt_f * std::log((4 + 0.01833 * 140) / (149.4 + 0.01833 * 10));
};

}  // namespace alternans::ionic
