#include "alternans/reduction/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/amplitude/calibrated_maps.hpp"
#include "alternans/reduction/amplitude_equation.hpp"
#include "alternans/reduction/smoother.hpp"

namespace alternans::reduction {
namespace {

using amplitude::CellResponse;

/// Each comes with its error and its slopes.
const std::vector<FieldSpec> constants = {
    {"r", "1", "degree of calcium instability"},
    {"alpha", "1", "response of the peak calcium to the DI"},
    {"beta", "1", "slope of APD restitution"},
    {"gamma", "1", "response of the APD to the peak calcium"},
    {"lambda", "length", "length scale of CV restitution"},
    {"xi", "length", "standard deviation of the kernel"},
    {"w", "length", "shift of the kernel downstream"},
    {"calcium_apd", "1", "response of the peak calcium to the last APD, at a fixed DI"},
    {"sigma", "1/beat", "growth of alternans that is the same everywhere"}};

Parameters constants_of(const CellResponse& response, const std::vector<double>& widths) {
  Parameters all = amplitude::paper_parameters(response, widths);
  all["calcium_apd"] = response.calcium_apd;
  all["sigma"] = amplitude_equation(response, widths).sigma;
  return all;
}

/// At the reference, of the parabola through it and the points on either side, or else of a line.
Parameters slopes_by(const Calibration& calibration, const std::string& parameter) {
  const auto at = [&](double value) {
    Parameters place = calibration.reference;
    place[parameter] = value;
    return constants_of(amplitude::response_at(calibration, place), calibration.widths);
  };
  const bool is_varied = calibration.reference.contains(parameter);
  const std::vector<double> knots = is_varied ? calibration.values_of(parameter) : Line{0};
  const double own = is_varied ? calibration.reference.at(parameter) : 0;
  const auto place = std::ranges::find(knots, own);
  const double below = place == knots.begin() ? own : place[-1];
  const double above = place + 1 == knots.end() ? own : place[1];
  const Parameters lower = at(below), upper = at(above);
  Parameters slopes = at(own);
  for (auto& [name, value] : slopes) {
    const double left = (value - lower.at(name)) / (own - below);
    const double right = (upper.at(name) - value) / (above - own);
    value = below == own   ? right
            : above == own ? left
                           : std::lerp(left, right, (own - below) / (above - below));
  }
  return slopes;
}

/// The area between a kernel and that of the check, over that of the first.
double distance_between(const amplitude::MixedKernel& first, const amplitude::MixedKernel& second,
                        const std::vector<double>& widths) {
  const Grid grid{401, widths.back() / 40};
  Line impulse(grid.points);
  impulse[grid.points / 2] = 1;
  const Line one = Smoother(grid, first.on(widths))(impulse);
  const Line other = Smoother(grid, second.on(widths_of_check(widths)))(impulse);
  double between = 0, whole = 0;
  for (std::size_t i = 0; i < one.size(); ++i) {
    between += std::abs(one[i] - other[i]);
    whole += std::abs(one[i]);
  }
  return between / whole;
}

std::string pattern_of(const CellResponse& response, const FirstMode& mode) {
  if (response.ends.at_site.r > 0 && mode.site_reach > 0) return "pacing site";
  if (response.ends.at_far_end.r > 0 && mode.end_reach > 0) return "far end";
  // If the voltage works against calcium's alternans at every wavelength, neighbours cancel.
  if (mode.growth < std::log(response.r) + 2e-4) return "single cells";
  return mode.drift != 0 ? "travelling" : "standing";
}

double rounded(double value) {
  return std::stod(fmt::format("{:.7g}", value));
}

}  // namespace

std::vector<FieldSpec> report_columns() {
  std::vector<FieldSpec> columns = {
      {"onset_bcl", "ms", "BCL at which the maps begin to alternate on the cable"},
      {"onset_bcl_error", "ms", "estimated error of that BCL"},
      {"driver", "1", "whether voltage or calcium drives the instability"},
      {"coupling", "1", "whether a longer APD goes with a higher peak of calcium"},
      {"pattern", "1", "whether the first mode stands or travels, or where it is confined"},
      {"wavelength", "length", "wavelength of the maps' first mode"},
      {"wavelength_error", "length", "estimated error of that wavelength"},
      {"drift", "length/beat", "velocity of its nodes towards the pacing site"},
      {"apd", "ms", "APD at the onset"},
      {"kernel_error", "1", "estimated error of the kernel, as a part of its area"},
      {"residual", "1", "part of the measured response that the maps miss"},
      {"chi", "1/beat", "cubic term of the amplitude equation"},
      {"equation_xi", "length", "xi of the amplitude equation"},
      {"equation_w", "length", "w of the amplitude equation"},
      {"equation_lambda", "length", "lambda of the amplitude equation"},
      {"shortest_bcl", "ms", "at which the maps were measured"},
      {"varied", "1", "the parameter besides the BCL in which they were measured"}};
  for (const auto& [name, units, meaning] : constants) {
    columns.insert(columns.end(),
                   {{name, units, meaning},
                    {name + "_error", units, "estimated error of " + name},
                    {name + "_by_bcl", units + "/ms", "slope of " + name + " against the BCL"},
                    {name + "_by_varied", units, "slope of " + name + " against that parameter"}});
  }
  return columns;
}

Row report(const Calibration& calibration, const ReducedOnset& onset, const std::string& varied) {
  const std::vector<double>& widths = calibration.widths;
  const CellResponse response = amplitude::response_at(calibration, calibration.reference);
  const std::string pattern = pattern_of(response, onset.mode);
  const bool has_no_length = pattern != "travelling" && pattern != "standing";
  const double wavelength = has_no_length ? undefined : onset.mode.wavelength;
  const double in_phase = calcium_per_apd(response, widths);
  const double growth_error =
      std::max(std::abs(onset.mode.growth), std::abs(onset.checked_mode.growth)) +
      std::abs(onset.mismatch);
  Row row = {{"onset_bcl", onset.bcl},
             {"onset_bcl_error", growth_error / std::abs(onset.slope)},
             {"driver", response.is_calcium_driven() ? "calcium" : "voltage"},
             {"coupling", in_phase > 0   ? "positive"
                          : in_phase < 0 ? "negative"
                                         : "none"},
             {"pattern", pattern},
             {"wavelength", wavelength},
             {"wavelength_error", std::abs(wavelength - onset.checked_mode.wavelength)},
             {"drift", has_no_length ? undefined : onset.mode.drift}};
  const Parameters values = constants_of(response, widths);
  const Parameters checked = constants_of(onset.checked_response, widths_of_check(widths));
  for (const FieldSpec& spec : constants) {
    row.emplace_back(spec.name, values.at(spec.name));
    row.emplace_back(spec.name + "_error", std::abs(values.at(spec.name) - checked.at(spec.name)));
  }
  const AmplitudeEquation equation = amplitude_equation(response, widths);
  row.insert(row.end(),
             {{"chi", equation.chi},
              {"equation_xi", equation.xi},
              {"equation_w", equation.w},
              {"equation_lambda", equation.lambda},
              {"apd", onset.apd},
              {"kernel_error", distance_between(response.main_kernel(),
                                                onset.checked_response.main_kernel(), widths)},
              {"residual", onset.residual},
              {"shortest_bcl", calibration.values_of("bcl").front()},
              {"varied", varied}});
  for (const auto& [ending, parameter] :
       {std::pair{"_by_bcl", "bcl"}, {"_by_varied", varied.c_str()}}) {
    const Parameters slopes = slopes_by(calibration, parameter);
    for (const FieldSpec& spec : constants)
      row.emplace_back(spec.name + ending, slopes.at(spec.name));
  }
  return row;
}

std::vector<RowProfiles> kernel_profiles(const Calibration& calibration, const Domain& domain) {
  const CellResponse response = amplitude::response_at(calibration, calibration.reference);
  Line impulse(domain.grid().points);
  impulse[impulse.size() / 2] = 1 / domain.grid().dx;
  const auto profile = [&](const char* name, const char* meaning,
                           const amplitude::MixedKernel& kernel) {
    const Line whole = Smoother(domain.grid(), kernel.on(calibration.widths))(impulse);
    Line own(domain.local_points());
    for (std::int64_t cell = 0; cell < domain.local_points(); ++cell)
      own[cell] = whole[domain.point_of(cell)];
    return RowProfiles{{name, "1/cm", meaning}, {own}};
  };
  return {profile("di_kernel", "response of a to d at the middle", response.di_kernel),
          profile("calcium_kernel", "response of a to c at the middle", response.calcium_kernel),
          profile("feedback_kernel", "response of the next c to c at the middle",
                  response.feedback_kernel)};
}

DerivedInput maps_input(const Calibration& in_cm, const Grid& grid) {
  constexpr std::int64_t beats = 2000;
  const double xi = rounded(
      amplitude::paper_parameters(amplitude::response_at(in_cm, in_cm.reference), in_cm.widths)
          .at("xi"));
  Calibration calibration = in_cm;
  calibration.length_unit = xi;
  for (double& width : calibration.widths) width = rounded(width / xi);
  for (Calibration::Point& point : calibration.points) {
    point.values = CellResponse::of(point.values).in_unit(xi).to_values();
    for (auto& [name, values] : point.values)
      std::ranges::transform(values, values.begin(), rounded);
  }
  const ModelDescription& maps = amplitude::describe_calibrated_maps(calibration);
  DerivedInput input{maps.name, {grid.points, grid.dx / xi}, {}, calibration, beats};
  for (const auto& [name, value] : amplitude::paper_parameters(
           amplitude::response_at(calibration, calibration.reference), calibration.widths)) {
    input.parameters[name] = name == "xi" ? 1 : rounded(value);
  }
  input.parameters.insert(calibration.reference.begin(), calibration.reference.end());
  return input;
}

}  // namespace alternans::reduction
