#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "alternans/amplitude/coarse_grid.hpp"
#include "alternans/model/calibration.hpp"

namespace alternans::amplitude {

/// What a cell makes of an amplitude y that its linear response would give: y times a gain, which
/// is 1 at y = 0 and piecewise linear in y^2. Past the range, the result stays as it is there.
struct Saturation {
  double range = 1e3;
  std::vector<double> gains = {1, 1};  // at equal steps of y^2, from 0 to the range

  /// For a loop, which then divides only once. It is valid while the gains stay as they are.
  auto function() const {
    const int segments = static_cast<int>(gains.size()) - 1;
    return [limit = range, gain = gains.data(), segments,
            scale = segments / (range * range)](double y) {
      const double held = std::min(limit, std::max(-limit, y));  // never NaN
      const double place = held * held * scale;
      const int k = std::min(static_cast<int>(place), segments - 1);
      return held * (gain[k] + (place - k) * (gain[k + 1] - gain[k]));
    };
  }
  /// chi in y - chi y^3, for small y.
  double cubic() const {
    return (1 - gains[1]) * static_cast<double>(gains.size() - 1) / (range * range);
  }
};

/// [dx] The trapezoidal sum of a term is within 10^-4 of its integral down to this width.
inline constexpr double finest_term = 0.7;

/// A sum of shifted Gaussians, with one term for each of some widths.
struct MixedKernel {
  std::vector<double> weights;  // which add up to its integral
  std::vector<double> moments;  // each is a weight times its w

  GreensFunction on(const std::vector<double>& widths) const;
};

/// How the ends of a cable differ from the rest of it, since no wave merely passes there.
struct CableEnds {
  /// What is added to r, within a distance of an end.
  struct Excess {
    double r = 0;
    double reach = 0;
  };
  double site_length = 0;  // of tissue whose restitution the pacing site adds to its own
  double site_travel = 0;  // of tissue whose delay of a wave it adds
  double end_length = 0;   // as site_length, for the far end
  Excess at_site;
  Excess at_far_end;

  double excess_at(double x, double length) const {
    return (x < at_site.reach ? at_site.r : 0) + (length - x < at_far_end.reach ? at_far_end.r : 0);
  }
};

/// How tissue answers alternans at one BCL. With b = a + d, the alternans of the cycle length:
///
///   b'     = -cv_di d + cv_apd a + cv_calcium c
///   s      = S_c(-r c + alpha d + calcium_apd a + feedback_kernel * c)
///   c_next = s + node_feedback s^2 (calcium_kernel * u(c) - gamma u(c))
///   a_next = S_a(di_kernel * d + calcium_kernel * u(c_next) - apd_memory a)
///
/// with u(c) = c + gamma_cubic c^3. a, b and d are relative to the APD, and c to the peak calcium.
struct CellResponse {
  double r = 0;
  double alpha = 0;
  double calcium_apd = 0;
  double node_feedback = 0;
  double cv_di = 0;       // [1/length] 1 / lambda
  double cv_apd = 0;      // [1/length]
  double cv_calcium = 0;  // [1/length]
  double apd_memory = 0;
  double gamma_cubic = 0;
  CableEnds ends;
  MixedKernel di_kernel;
  MixedKernel calcium_kernel;
  MixedKernel feedback_kernel;
  Saturation c_saturation;
  Saturation a_saturation;

  double source_of(double c) const { return c * (1 + gamma_cubic * c * c); }
  double beta() const;
  double gamma() const;
  bool is_calcium_driven() const { return r > beta(); }
  /// That through which the instability acts on the APD.
  const MixedKernel& main_kernel() const {
    return is_calcium_driven() ? calcium_kernel : di_kernel;
  }
  /// With lengths in a unit that is `factor` times longer.
  CellResponse in_unit(double factor) const;

  Calibration::Values to_values() const;
  /// Of values to which there is no objection.
  static CellResponse of(const Calibration::Values& values);
};

/// Says what is missing or wrong in a point's values, for kernels of so many terms.
std::optional<std::string> object_to_values(const Calibration::Values& values, std::size_t terms);

/// By interpolation among the points.
CellResponse response_at(const Calibration& calibration, const Parameters& parameters);

}  // namespace alternans::amplitude
