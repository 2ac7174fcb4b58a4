#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "ionic/pacing.hpp"

namespace alternans::ionic {

/// The Shiferaw-Fox cable or sheet as one would first write it: scalar, in double precision, by
/// forward Euler. It shares no code with the library.
class PlainEuler {
 public:
  PlainEuler(double length, double bcl, double u, double tau_j_scale, double step = 0.02)
      : dt_(step),
        columns_(std::lround(length / dx) + 1),
        cells_(columns_),
        v_(cells_.size()),
        bcl_(bcl),
        u_(u),
        tau_(tau_j_scale) {}

  /// Makes it an isotropic square, which is paced on 0.2 by 0.2 cm in a corner.
  void make_square() {
    cells_.resize(columns_ * columns_);
    v_.resize(cells_.size());
  }

  void set_tau_f_from(double x, double tau_f) {
    for (std::size_t i = std::lround(x / dx); i < cells_.size(); ++i) cells_[i].tau_f = tau_f;
  }

  /// Paces a beat, or with no stimulus waits for as long.
  void pace(double stimulus = 80) {
    const std::size_t count = cells_.size();
    const std::vector<double> gaps(count, undefined);
    beats_.push_back({{"activation", gaps}, {"apd", gaps}, {"ca_peak", gaps}});
    for (long step = 0; step < std::lround(bcl_ / dt_); ++step) {
      const double time = static_cast<double>(step) * dt_;
      for (std::size_t i = 0; i < count; ++i) v_[i] = cells_[i].v;
      for (std::size_t i = 0; i < count; ++i) {
        const bool is_paced = count == columns_ ? i <= 5 : i % columns_ <= 10 && i / columns_ <= 10;
        const double drive = is_paced && time < 1 - dt_ / 2 ? stimulus : 0;
        advance(cells_[i], 5e-4 * bend(i) / (dx * dx) + drive);
        measure(i, time);
      }
    }
  }

  /// An action potential belongs to the beat in which it began, so a wave must take less than one.
  const std::vector<Beat>& beats() const { return beats_; }

 private:
  static constexpr double dx = 0.02;
  static constexpr double rt_f = 8.315 * 308 / 96.49;

  struct Cell {
    double v = -90, ci = 0.5, cs = 0.5, cj = 115, cp = 115, ir = 0, d = 0.001, f = 0.1, q = 0.4;
    double h = 0.99869, j = 0.99887, xr = 0, xs = 1e-4, x = 3.742e-5, y = 1;
  };
  struct Site : Cell {
    double tau_f = 30;
    std::size_t beat = 0;  // in which it last rose
    double rise = 0, top = 0, peak = 0;
  };

  double bend(std::size_t i) const {
    const auto beside = [&](std::size_t k) {
      return std::array{k == 0 ? 1 : k - 1, k + 1 == columns_ ? k - 1 : k + 1};
    };
    if (v_.size() == columns_) return v_[beside(i)[0]] + v_[beside(i)[1]] - 2 * v_[i];
    const std::size_t column = i % columns_;
    const std::size_t row = i / columns_;
    double sum = -20 * v_[i];
    for (const std::size_t x : beside(column)) sum += 4 * v_[row * columns_ + x];
    for (const std::size_t y : beside(row)) {
      sum += 4 * v_[y * columns_ + column];
      for (const std::size_t x : beside(column)) sum += v_[y * columns_ + x];
    }
    return sum / 6;
  }

  void measure(std::size_t i, double time) {
    Site& site = cells_[i];
    site.top = std::max(site.top, site.v);
    site.peak = std::max(site.peak, site.ci);
    if ((site.v >= -70) == (v_[i] >= -70)) return;
    const double when = time + dt_ * (-70 - v_[i]) / (site.v - v_[i]);
    const std::size_t now = beats_.size() - 1;
    if (site.v >= -70) {
      site.beat = now;
      site.rise = when;
      site.top = site.v;
      site.peak = site.ci;
    } else if (site.top > -30) {
      Beat& beat = beats_[site.beat];
      beat["activation"][i] = site.rise;
      beat["apd"][i] = when + static_cast<double>(now - site.beat) * bcl_ - site.rise;
      beat["ca_peak"][i] = site.peak;
    }
  }

  static double buffered(double c) {
    constexpr double kt = 19.6 / 37.7;
    return 1 / (1 + 47 * 0.6 / ((c + 0.6) * (c + 0.6)) + 24 * 7 / ((c + 7) * (c + 7)) +
                70 * kt / ((c + kt) * (c + kt)));
  }

  void advance(Site& cell, double drive) const {
    using std::exp;
    const auto [v, ci, cs, cj, cp, ir, d, f, q, h, j, xr, xs, x, y] =
        static_cast<const Cell&>(cell);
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

    cell.v += dt_ * (drive - i_na - g_k * (v - e_k_) - 0.0245 * xs * xs * (v - e_ks_) -
                     20 * (j_naca + 2 * j_ca));
    cell.h += dt_ * (0.135 * exp(-(v + 80) / 6.8) * (1 - h) - 7.5 / (1 + exp(-0.1 * (v + 11))) * h);
    cell.j += dt_ / tau_ *
              (0.175 * exp(-(v + 100) / 23) / (1 + exp(0.15 * (v + 79))) * (1 - j) -
               0.3 / (1 + exp(-0.1 * (v + 32))) * j);
    cell.xr += dt_ * (1 / (1 + exp(-2.182 - 0.1819 * v)) - xr) /
               (43 + 1 / (exp(-5.495 + 0.1691 * v) + exp(-7.677 - 0.0128 * v)));
    cell.xs += dt_ * (1 / (1 + exp(-(v - 16) / 13.6)) - xs) * (v - 10) *
               (7.19e-5 / (1 - exp(-0.148 * (v - 10))) + 1.31e-4 / (exp(0.0687 * (v - 10)) - 1));
    cell.x += dt_ * (0.04516 * exp(0.03577 * v) * (1 - x) - 0.0989 * exp(-0.06237 * v) * x);
    cell.y += dt_ * 0.005415 * ((1 - y) / (z + 0.051335) - z * y / (1 + 0.051335 * z));
    cell.d += dt_ * (1 / (1 + exp(-(v - 5) / 6.24)) - d) / 5;
    cell.f += dt_ * (1 / (1 + exp((v + 35) / 8.6)) - f) / cell.tau_f;
    cell.q += dt_ * (1 / (1 + std::pow(cs, 0.2)) - q) / 20;
    cell.cs += dt_ * 10 * buffered(cs) * (ir - (cs - ci) / 2 - j_ca + j_naca);
    cell.ci += dt_ * buffered(ci) * ((cs - ci) / 2 - j_up);
    cell.cj += dt_ * (j_up - ir);
    cell.cp += dt_ * (cj - cp) / 50;
    cell.ir += dt_ * (-75 / 3.5 * j_ca * 0.001 * release - ir / 20);
  }

  double dt_;
  std::size_t columns_;
  std::vector<Site> cells_;
  std::vector<Beat> beats_;
  std::vector<double> v_;
  double bcl_;
  double u_;
  double tau_;
  double e_na_ = rt_f * std::log(14.0);
  double e_k_ = rt_f * std::log(4 / 149.4);
  double e_ks_ = rt_f * std::log((4 + 0.01833 * 140) / (149.4 + 0.01833 * 10));
};

}  // namespace alternans::ionic
