#include "alternans/ionic/events/interpolation.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

double crossing(double start, double end, double bend, double level) {
  // The root of start + slope s + bend s^2 / 2 = level, in the form that survives bend = 0.
  const double slope = end - start - bend / 2;
  const double gap = level - start;
  const double root = std::sqrt(std::max(slope * slope + 2 * bend * gap, 0.0));
  return gap == 0 ? 0 : std::clamp(2 * gap / (slope + std::copysign(root, end - start)), 0.0, 1.0);
}

double crossing(std::span<const double> samples, std::ptrdiff_t index, double level) {
  const auto lower = static_cast<double>(index);
  const double rise = samples[index + 1] - samples[index];
  double place = lower + (level - samples[index]) / rise;
  if (samples.size() < 4) return place;

  const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(index - 1, 0, std::ssize(samples) - 4);
  const double* y = &samples[first];
  const double d1 = y[1] - y[0];
  const double d2 = (y[2] - 2 * y[1] + y[0]) / 2;
  const double d3 = (y[3] - 3 * y[2] + 3 * y[1] - y[0]) / 6;
  const double per_rise = 1 / rise;
  for (int pass = 0; pass < 4; ++pass) {
    const double s = place - static_cast<double>(first);
    const double value = y[0] + s * (d1 + (s - 1) * (d2 + (s - 2) * d3));
    place = std::clamp(place - (value - level) * per_rise, lower, lower + 1);
  }
  return place;
}

double parabola_top(double middle, double rise_before, double rise_after) {
  const double sum = rise_before + rise_after;
  return middle + sum * sum / (8 * (rise_before - rise_after));
}

double top_between(double start, double end, double start_slope, double end_slope) {
  const double place = start_slope / (start_slope - end_slope);
  return std::lerp(start + start_slope * place / 2, end - end_slope * (1 - place) / 2, place);
}

}  // namespace alternans::ionic
