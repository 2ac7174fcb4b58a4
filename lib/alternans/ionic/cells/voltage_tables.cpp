#include "alternans/ionic/cells/voltage_tables.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/ionic/cells/cell_parameters.hpp"

namespace alternans::ionic {
namespace {

// The cubic through the Gauss points has an error with no mean over the segment.
constexpr double inner = 0.3399810435848563 / 2;
constexpr double outer = 0.8611363115940526 / 2;

/// Its coefficients, from its values at those points.
std::array<double, 4> cubic_through(const std::array<double, 4>& values) {
  constexpr double gap = outer * outer - inner * inner;
  const double even_inner = (values[2] + values[1]) / 2;
  const double odd_inner = (values[2] - values[1]) / (2 * inner);
  const double square = ((values[3] + values[0]) / 2 - even_inner) / gap;
  const double cube = ((values[3] - values[0]) / (2 * outer) - odd_inner) / gap;
  return {even_inner - square * inner * inner, odd_inner - cube * inner * inner, square, cube};
}

using Coefficients = std::array<double, 4>;

// A tangent would miss a jump between two segments, though that moves with the voltage's course.
// Even a small one in a sodium gate makes a delayed wave fall further and further behind. So each
// jump becomes a ramp over both segments, which leaves the curve's mean as it is.
void join_segments(std::vector<Coefficients>& curve, std::size_t first) {
  const auto at = [](const Coefficients& c, double x) {
    return ((c[3] * x + c[2]) * x + c[1]) * x + c[0];
  };
  for (std::size_t k = first; k + 1 < curve.size(); ++k) {
    const double half = (at(curve[k + 1], -0.5) - at(curve[k], 0.5)) / 2;
    curve[k][0] += half / 2;
    curve[k][1] += half;
    curve[k + 1][0] -= half / 2;
    curve[k + 1][1] += half;
  }
}

/// Finds out whether a curve's cubics follow it. The importer's own test is four times as strict,
/// so this fails only where a parameter has made a curve sharper, or has moved a jump.
class FitCheck {
 public:
  static constexpr std::array places = {-0.49, 0.0, 0.49};

  void add(const std::array<double, 4>& cubic, const std::array<double, 3>& values) {
    double size = 0;
    double error = 0;
    for (std::size_t k = 0; k < places.size(); ++k) {
      const double x = places[k];
      const double miss = ((cubic[3] * x + cubic[2]) * x + cubic[1]) * x + cubic[0] - values[k];
      size = std::max(size, std::abs(values[k]));
      error = std::max(error, std::abs(miss));
      is_finite_ = is_finite_ && std::isfinite(miss);
    }
    largest_ = std::max(largest_, size);
    excess_ = std::max(excess_, error - tolerance * size);
  }
  bool passes() const { return is_finite_ && excess_ <= tolerance * negligible_part * largest_; }

 private:
  static constexpr double tolerance = 0.012;
  static constexpr double negligible_part = 0.01;
  double largest_ = 0;
  double excess_ = 0;
  bool is_finite_ = true;
};

}  // namespace

VoltageTables::VoltageTables(const LevelSteps& steps, const CellParameters& parameters)
    : steps_(steps) {
  if (!parameters.has_uniform_curves()) return;
  is_scale_apart_ = parameters.has_varying_rate_scale();
  const CellLayout& layout = parameters.layout();
  const int segments = layout.table_segments;
  const double width = span / static_cast<float>(segments);
  const std::ptrdiff_t rows_of_curve = 4L * segments / block_cells;
  const int shapes = layout.rows.gates + layout.factors;
  const int curves = shapes + levels * layout.rows.gates;
  rows_.resize(curves * rows_of_curve + 1);  // a cell may have no curves
  shift_ = static_cast<float>(std::remainder(parameters.scales().table_shift, width));
  first_segment_ = static_cast<float>(std::round(parameters.scales().lowest_voltage / width));

  // The upstroke's rates come last. They bend where they are too fast to matter.
  std::vector<FitCheck> checks(layout.is_generated ? curves - layout.rows.gates : 0);
  std::vector cubics(curves, std::vector<Coefficients>(segments));
  for (int segment = 0; segment < segments; ++segment) {
    const auto at = [&](double within) {
      const double voltage = (double{first_segment_} + segment + within) * width + shift_;
      return parameters.code().curves(voltage, parameters.first_cell(), steps_, is_scale_apart_);
    };
    const std::array values = {at(-outer), at(-inner), at(inner), at(outer)};
    std::array<std::vector<double>, 3> others;
    for (std::size_t k = 0; k < others.size() && !checks.empty(); ++k) {
      others[k] = at(FitCheck::places[k]);
    }
    for (int k = 0; k < curves; ++k) {
      const Coefficients& cubic = cubics[k][segment] =
          cubic_through({values[0][k], values[1][k], values[2][k], values[3][k]});
      if (k < std::ssize(checks)) checks[k].add(cubic, {others[0][k], others[1][k], others[2][k]});
    }
  }
  if (layout.is_generated && layout.rows.planes > 1) {
    const double first = std::ceil((lowest_followed_jump - shift_) / width - first_segment_ - 0.5);
    for (auto& curve : cubics) join_segments(curve, static_cast<std::size_t>(std::max(first, 0.0)));
  }
  const bool is_by_power = parameters.code().kernels().tabulates_by_power;
  for (int segment = 0; segment < segments; ++segment) {
    for (int k = 0; k < curves; ++k) {
      for (int power = 0; power < 4; ++power) {
        const int place = is_by_power ? power * segments + segment : 4 * segment + power;
        rows_[k * rows_of_curve + place / block_cells].cell[place % block_cells] =
            by_segment_.emplace_back(static_cast<float>(cubics[k][segment][power]));
      }
    }
  }
  if (!std::ranges::all_of(checks, &FitCheck::passes)) rows_.clear();
}

VoltageTables::View VoltageTables::view() const {
  if (rows_.empty()) return {.step = steps_};
  return {first_segment_, shift_, rows_[0].cell, by_segment_.data(), steps_, is_scale_apart_};
}

}  // namespace alternans::ionic
