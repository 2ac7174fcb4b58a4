#include "alternans/amplitude/cell_response.hpp"

#include <fmt/format.h>

#include <numeric>
#include <span>

namespace alternans::amplitude {
namespace {

/// Calls `visit` with the name of each member, and the member.
template <class Response, class Visit>
void each_member(Response& response, Visit visit) {
  visit("r", response.r);
  visit("alpha", response.alpha);
  visit("calcium_apd", response.calcium_apd);
  visit("node_feedback", response.node_feedback);
  visit("cv_di", response.cv_di);
  visit("cv_apd", response.cv_apd);
  visit("cv_calcium", response.cv_calcium);
  visit("apd_memory", response.apd_memory);
  visit("gamma_cubic", response.gamma_cubic);
  visit("site_length", response.ends.site_length);
  visit("site_travel", response.ends.site_travel);
  visit("site_r", response.ends.at_site.r);
  visit("site_reach", response.ends.at_site.reach);
  visit("end_length", response.ends.end_length);
  visit("end_r", response.ends.at_far_end.r);
  visit("end_reach", response.ends.at_far_end.reach);
  visit("di_weights", response.di_kernel.weights);
  visit("di_moments", response.di_kernel.moments);
  visit("calcium_weights", response.calcium_kernel.weights);
  visit("calcium_moments", response.calcium_kernel.moments);
  visit("feedback_weights", response.feedback_kernel.weights);
  visit("feedback_moments", response.feedback_kernel.moments);
  visit("c_range", response.c_saturation.range);
  visit("c_gains", response.c_saturation.gains);
  visit("a_range", response.a_saturation.range);
  visit("a_gains", response.a_saturation.gains);
}

template <class Member>
constexpr bool is_number = std::is_same_v<std::remove_cvref_t<Member>, double>;

/// Tables of different ranges are added at the knots of a finer one, which covers them all.
Saturation blend(const std::vector<std::pair<double, Saturation>>& parts) {
  constexpr int segments = 256;
  Saturation sum{0, std::vector<double>(segments + 1)};
  for (const auto& [weight, part] : parts) sum.range = std::max(sum.range, part.range);
  sum.gains[0] = 1;
  for (int k = 1; k <= segments; ++k) {
    const double y = sum.range * std::sqrt(1.0 * k / segments);
    for (const auto& [weight, part] : parts) sum.gains[k] += weight * part.function()(y) / y;
  }
  return sum;
}

}  // namespace

GreensFunction MixedKernel::on(const std::vector<double>& widths) const {
  GreensFunction kernel{{}, GreensFunction::measured};
  for (std::size_t k = 0; k < widths.size(); ++k)
    kernel.terms.push_back({widths[k], weights[k], moments[k]});
  return kernel;
}

double CellResponse::beta() const {
  return std::accumulate(di_kernel.weights.begin(), di_kernel.weights.end(), apd_memory);
}

double CellResponse::gamma() const {
  return std::accumulate(calcium_kernel.weights.begin(), calcium_kernel.weights.end(), 0.0);
}

CellResponse CellResponse::in_unit(double factor) const {
  CellResponse scaled = *this;
  for (double* rate : {&scaled.cv_di, &scaled.cv_apd, &scaled.cv_calcium}) *rate *= factor;
  CableEnds& own = scaled.ends;
  for (double* length : {&own.site_length, &own.site_travel, &own.end_length, &own.at_site.reach,
                         &own.at_far_end.reach})
    *length /= factor;
  for (MixedKernel* kernel : {&scaled.di_kernel, &scaled.calcium_kernel, &scaled.feedback_kernel}) {
    for (double& moment : kernel->moments) moment /= factor;
  }
  return scaled;
}

Calibration::Values CellResponse::to_values() const {
  Calibration::Values values;
  each_member(*this, [&](const char* name, const auto& member) {
    values[name] = std::vector<double>{member};
  });
  return values;
}

CellResponse CellResponse::of(const Calibration::Values& values) {
  CellResponse response;
  each_member(response, [&](const char* name, auto& member) {
    if constexpr (is_number<decltype(member)>) {
      member = values.at(name).front();
    } else {
      member = values.at(name);
    }
  });
  return response;
}

std::optional<std::string> object_to_values(const Calibration::Values& values, std::size_t terms) {
  const CellResponse blank;
  const Calibration::Values known = blank.to_values();
  for (const auto& [name, numbers] : values) {
    if (!known.contains(name)) return fmt::format("the maps have no use for '{}'", name);
  }
  for (const auto& [name, example] : known) {
    if (!values.contains(name)) return fmt::format("it lacks {}", name);
    const std::vector<double>& numbers = values.at(name);
    if (name.ends_with("_gains")) {
      if (numbers.size() < 2 || numbers[0] != 1)
        return fmt::format("{} needs two numbers or more, of which the first is 1", name);
    } else if (const std::size_t count = example.empty() ? terms : 1; numbers.size() != count) {
      return fmt::format("{} has {} numbers, not {}", name, numbers.size(), count);
    } else if (name.ends_with("_range") && numbers[0] <= 0) {
      return fmt::format("{} must be positive", name);
    }
  }
  return {};
}

CellResponse response_at(const Calibration& calibration, const Parameters& parameters) {
  const std::vector<double> weights = calibration.weights_at(parameters);
  Calibration::Values sum;
  std::vector<std::pair<double, Saturation>> of_c, of_a;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (weights[k] == 0) continue;
    const CellResponse part = CellResponse::of(calibration.points[k].values);
    of_c.emplace_back(weights[k], part.c_saturation);
    of_a.emplace_back(weights[k], part.a_saturation);
    for (const auto& [name, numbers] : calibration.points[k].values) {
      sum[name].resize(numbers.size());
      for (std::size_t n = 0; n < numbers.size(); ++n) sum[name][n] += weights[k] * numbers[n];
    }
  }
  CellResponse response = CellResponse::of(sum);
  if (of_c.size() == 1) return response;
  response.c_saturation = blend(of_c);
  response.a_saturation = blend(of_a);
  return response;
}

}  // namespace alternans::amplitude
