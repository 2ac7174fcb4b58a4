#include "alternans/reduction/linear_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>

#include "alternans/analysis/least_squares.hpp"

// The response is linear, so any sum of it over the waves is a response too. Two such sums are
// fitted: the free course of the alternating modes, and their growth under a rest that alternates.
namespace alternans::reduction {
namespace {

using analysis::LeastSquares;
using Series = std::vector<Line>;  // from the wave before the disturbance

constexpr int differences =
    3;  // each takes a multiplier m to (1 - 1/m) / 2, and so hides slow modes
constexpr int first_wave = 5;  // by which the fast modes have died

// A cell's upstroke feels the rest of its nearest neighbours. That shows only at the disturbance's
// edges, which are therefore given terms of their own.
constexpr std::array edge_shifts = {-1, 1, 2, 3};  // points

Series filtered(Series series, int times, bool is_forced) {
  for (int time = 0; time < times; ++time) {
    for (std::size_t n = series.size(); n-- > 0;) {
      for (std::size_t i = 0; i < series[n].size(); ++i)
        series[n][i] = (series[n][i] - (n > 0 ? series[n - 1][i] : 0)) / 2;
    }
  }
  for (std::size_t n = 1; is_forced && n < series.size(); ++n) {
    for (std::size_t i = 0; i < series[n].size(); ++i) series[n][i] -= series[n - 1][i];
  }
  return series;
}

Series series_of(const ImpulseResponse& response, Line WaveShifts::*shift, double unit) {
  Series series{Line(response.grid.points)};
  for (const WaveShifts& wave : response.waves) {
    for (double& value : series.emplace_back(wave.*shift)) value /= unit;
  }
  return series;
}

/// The fields of the maps in one of the two sums.
struct Course {
  Series a, c;
  Series travel;  // the part of b that comes from the waves' speeds
  Series b, d;

  Course(const ImpulseResponse& response, bool is_forced)
      : a(series_of(response, &WaveShifts::apd, response.apd)),
        c(series_of(response, &WaveShifts::calcium, 1)),
        travel(series_of(response, &WaveShifts::activation, response.apd)) {
    for (std::size_t n = 0; n + 1 < travel.size(); ++n)
      std::ranges::transform(travel[n + 1], travel[n], travel[n].begin(), std::minus());
    travel.pop_back();
    b = d = travel;
    for (std::size_t i = 0; i < b[0].size(); ++i) b[0][i] += response.rest[i] / response.apd;
    for (std::size_t n = 0; n < d.size(); ++n)
      std::ranges::transform(b[n], a[n], d[n].begin(), std::minus());
    for (Series* series : {&a, &c, &travel, &b, &d})
      *series = filtered(*series, differences, is_forced);
    const double largest = std::abs(std::ranges::max(a.back(), {}, [](double v) { return v * v; }));
    weight = 1 / largest;
  }

  double weight;  // which makes the two sums count alike
};

class Regression {
 public:
  Regression(const ImpulseResponse& response, const std::vector<double>& widths)
      : grid_(response.grid),
        terms_(widths.size()),
        courses_{Course(response, false), Course(response, true)} {
    for (const double moment : {0, 1}) {
      for (const double width : widths)
        basis_.emplace_back(grid_, amplitude::GreensFunction{{{width, 1 - moment, moment}}});
    }
    // That of the pacing site counts from its end.
    const auto first = std::ranges::max_element(response.rest);
    const auto centre =
        first == response.rest.begin() ? std::ranges::find(response.rest, 0) : first;
    centre_ = grid_.x(centre - response.rest.begin());
    widest_ = std::ranges::max(widths);
  }

  double fit_voltage(bool is_slaved, amplitude::CellResponse& response) {
    const auto fit = solve(-3.1, 3.1, {}, [&](const Course& course, int n) {
      Series columns = smoothed(course.d[n]);
      for (Line& column : is_slaved ? Series{course.a[n]} : smoothed(course.c[n + 1]))
        columns.push_back(std::move(column));
      return std::pair(columns, course.a[n + 1]);
    });
    response.di_kernel = kernel_at(fit.coefficients, 0);
    response.calcium_kernel = is_slaved ? no_kernel() : kernel_at(fit.coefficients, 2 * terms_);
    if (is_slaved) response.apd_memory = -fit.coefficients.back();
    return fit.relative_residual;
  }

  // In a mode of calcium, a is itself a smoothed c. So the feedback kernel is given no integral,
  // unless a is too small to stand for it.
  double fit_calcium(bool is_slaved, amplitude::CellResponse& response) {
    Line integral(is_slaved ? 0 : 3 + 2 * terms_ + edge_shifts.size());
    if (!is_slaved) std::fill_n(integral.begin() + 3, terms_, 1);
    const auto fit = solve(-3.1, 3.1, integral, [&](const Course& course, int n) {
      Series columns{course.d[n], course.a[n]};
      if (is_slaved) return std::pair(columns, course.c[n + 1]);
      columns.push_back(course.c[n]);
      for (Line& column : smoothed(course.c[n])) columns.push_back(std::move(column));
      for (const int shift : edge_shifts) columns.push_back(moved_rest(course, n, shift));
      return std::pair(columns, course.c[n + 1]);
    });
    response.alpha = fit.coefficients[0];
    response.calcium_apd = fit.coefficients[1];
    response.r = is_slaved ? 0 : -fit.coefficients[2];
    response.feedback_kernel = is_slaved ? no_kernel() : kernel_at(fit.coefficients, 3);
    return is_slaved ? 0 : fit.relative_residual;  // c then acts on nothing
  }

  // A wave is late by the integral of its slowness, and b is the difference of two waves' delays.
  // Downstream of the disturbance that no longer depends on the kernels' shapes.
  double fit_conduction(bool is_slaved, amplitude::CellResponse& response) {
    const Line by_calcium = is_slaved ? Line{} : Line{0, 0, 1};
    const auto fit = solve(2.2, 3.3, by_calcium, [&](const Course& course, int n) {
      Series columns{amplitude_integral(course.d, n), amplitude_integral(course.a, n)};
      if (!is_slaved) columns.push_back(amplitude_integral(course.c, n));
      return std::pair(columns, course.travel[n]);
    });
    response.cv_di = -fit.coefficients[0];
    response.cv_apd = fit.coefficients[1];
    response.cv_calcium = is_slaved ? 0 : fit.coefficients[2];
    return fit.relative_residual;
  }

  // Whatever delay the cable's own tissue does not explain has arisen at the pacing site.
  double fit_site_travel(const amplitude::CellResponse& response) const {
    const auto fit = solve(2.2, 3.3, {}, [&](const Course& course, int n) {
      const Line of_d = amplitude_integral(course.d, n), of_a = amplitude_integral(course.a, n);
      const Line of_c = amplitude_integral(course.c, n);
      Line left = course.travel[n];
      for (std::size_t i = 0; i < left.size(); ++i) {
        left[i] +=
            response.cv_di * of_d[i] - response.cv_apd * of_a[i] - response.cv_calcium * of_c[i];
      }
      return std::pair(Series{Line(left.size(), (course.d[n][0] - course.d[n - 1][0]) / 2)}, left);
    });
    return -fit.coefficients[0] / response.cv_di;
  }

  // The same holds for the APD at either end. Long waves feel only the integral of what is left.
  double fit_length_of_end(std::int64_t end, const amplitude::CellResponse& response,
                           const std::vector<double>& widths) const {
    Smoother by_di(grid_, response.di_kernel.on(widths));
    Smoother by_calcium(grid_, response.calcium_kernel.on(widths));
    const auto integral = [&](const Line& field) {
      double sum = -field[end] / 2;
      for (std::int64_t i = 0; i < grid_.points; ++i)
        sum += grid_.x(std::abs(i - end)) < 4 * widest_ ? field[i] : 0;
      return grid_.dx * sum;
    };
    Line site(grid_.points);
    site[end] = 2 / grid_.dx;
    const double per_length = integral(by_di(site));
    const auto fit = solve(0, 0.5, {}, [&](const Course& course, int n) {
      const double left = integral(course.a[n + 1]) + response.apd_memory * integral(course.a[n]) -
                          integral(by_di(course.d[n])) - integral(by_calcium(course.c[n + 1]));
      return std::pair(Series{Line(grid_.points, per_length * course.d[n][end])},
                       Line(grid_.points, left));
    });
    return fit.coefficients[0];
  }

 private:
  /// Over the points from `from` to `to` widths past the disturbance. `equation` gives the terms
  /// and the left side at one wave. The sum of the coefficients times `penalty` is held near 0.
  template <class Equation>
  LeastSquares::Fit solve(double from, double to, const Line& penalty, Equation equation) const {
    constexpr double strength = 0.03;
    LeastSquares squares(equation(courses_[0], first_wave).first.size());
    for (const Course& course : courses_) {
      for (int n = first_wave; n < waves_of_response - 1; ++n) {
        const auto [columns, values] = equation(course, n);
        Line row(columns.size());
        for (std::int64_t i = 0; i < grid_.points; ++i) {
          if (!Range::between(from, to).contains((grid_.x(i) - centre_) / widest_)) continue;
          for (std::size_t k = 0; k < row.size(); ++k) row[k] = columns[k][i];
          squares.add(row, values[i], course.weight);
        }
      }
    }
    if (!penalty.empty()) squares.penalise(penalty, strength);
    return squares.solve();
  }

  Series smoothed(const Line& values) {
    Series all;
    for (Smoother& term : basis_) all.push_back(term(values));
    return all;
  }

  /// What the disturbance gains if it is moved downstream by so many points.
  static Line moved_rest(const Course& course, int n, int shift) {
    Line rest(course.b[n].size());
    std::ranges::transform(course.b[n], course.travel[n], rest.begin(), std::minus());
    Line gain = rest;
    std::rotate(gain.begin(), (shift > 0 ? gain.end() : gain.begin()) - shift, gain.end());
    std::ranges::transform(gain, rest, gain.begin(), std::minus());
    return gain;
  }

  /// From the pacing site, of half a field's change from the wave before.
  Line amplitude_integral(const Series& field, int n) const {
    Line sum(grid_.points);
    for (std::size_t i = 1; i < sum.size(); ++i) {
      sum[i] =
          sum[i - 1] +
          grid_.dx / 4 * (field[n][i] - field[n - 1][i] + field[n][i - 1] - field[n - 1][i - 1]);
    }
    return sum;
  }

  amplitude::MixedKernel kernel_at(const Line& coefficients, std::size_t first) const {
    const double* weights = coefficients.data() + first;
    return {{weights, weights + terms_}, {weights + terms_, weights + 2 * terms_}};
  }
  amplitude::MixedKernel no_kernel() const { return {Line(terms_), Line(terms_)}; }

  Grid grid_;
  std::size_t terms_;
  std::array<Course, 2> courses_;
  std::deque<Smoother> basis_;  // the even terms, and then the odd ones
  double centre_ = 0;
  double widest_ = 0;
};

// Downstream of the disturbance, the first wave meets tissue as it always was. So its delay only
// decays, at half the rate of b.
double locking_of(const ImpulseResponse& response, double cv_di, double widest) {
  constexpr int parts = 4;  // in each of which the cells' own ripple is averaged out
  const Line& delay = response.waves.front().activation;
  const auto part = static_cast<std::int64_t>(std::ceil(0.7 * widest / response.grid.dx));
  const std::int64_t first = std::ranges::max_element(response.rest) - response.rest.begin() + part;
  std::array<double, parts> sums{};
  for (std::int64_t k = 0; k < parts * part; ++k)
    sums.at(k / part) += delay.at(first + k) * std::exp(cv_di * response.grid.x(k) / 2);
  const auto [least, most] = std::ranges::minmax(sums);
  // Where CV is all but flat there is no delay to follow.
  constexpr double flat_lambda = 500;  // widths
  const double least_delay = std::accumulate(response.rest.begin(), response.rest.end(), 0.0) *
                             response.grid.dx / (2 * flat_lambda * widest);
  return (most - least) /
         std::max({std::abs(least), std::abs(most), static_cast<double>(part) * least_delay});
}

}  // namespace

double clamped_instability(const ImpulseResponse& response) {
  const Series c = filtered(series_of(response, &WaveShifts::calcium, 1), differences + 1, false);
  const auto in_pattern = [&](int n) {
    return std::inner_product(c[n].begin(), c[n].end(), response.rest.begin(), 0.0);
  };
  const double before = in_pattern(first_wave + 2);
  return before != 0 ? -in_pattern(first_wave + 3) / before : 0;
}

void fit_ends(const ImpulseResponse& at_site, const ImpulseResponse& at_far_end,
              const std::vector<double>& widths, amplitude::CellResponse& linear) {
  const Regression site(at_site, widths);
  const double travel = site.fit_site_travel(linear);
  linear.ends.site_travel = std::isfinite(travel) ? travel : 0;
  linear.ends.site_length = site.fit_length_of_end(0, linear, widths);
  linear.ends.end_length =
      Regression(at_far_end, widths).fit_length_of_end(at_far_end.grid.points - 1, linear, widths);
}

LinearFit fit_linear_response(const ImpulseResponse& response, const std::vector<double>& widths,
                              bool is_slaved) {
  Regression regression(response, widths);
  LinearFit fit;
  fit.residual = std::max(regression.fit_voltage(is_slaved, fit.response),
                          regression.fit_calcium(is_slaved, fit.response));
  // Where CV is flat, its residual is all noise, and does no harm.
  regression.fit_conduction(is_slaved, fit.response);
  fit.locking = locking_of(response, fit.response.cv_di, widths.back());
  return fit;
}

}  // namespace alternans::reduction
