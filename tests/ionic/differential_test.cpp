// The default stepper against the uniform one, on drawn cells, cables, stimuli and pacing.

#include <fmt/format.h>

#include <random>

#include "alternans/parallel/errors.hpp"
#include "ionic/assertions.hpp"

namespace alternans::ionic {
namespace {

/// The same numbers from every standard library, which its distributions would not give.
class Dice {
 public:
  explicit Dice(unsigned seed) : bits_(seed) {}
  double fraction() { return std::ldexp(static_cast<double>(bits_()), -32); }
  bool chance(double odds) { return fraction() < odds; }
  double log_uniform(double low, double high) { return low * std::pow(high / low, fraction()); }

 private:
  std::mt19937 bits_;
};

bool is_conductance_or_time(const ParameterSpec& spec) {
  const std::string& name = spec.name;
  return name.starts_with("g_") || name.starts_with("tau_") || name.starts_with("p_") ||
         name.ends_with("_max") || name == "u" || name == "v_up" || name == "k_naca";
}

Cells draw_case(unsigned seed, double length) {
  Dice dice(seed);
  Cells cells = {dice.chance(0.2) ? 0 : length};
  if (dice.chance(0.35)) cells.cell = "fox";
  cells.parameters["bcl"] =
      dice.chance(0.5) ? dice.log_uniform(150, 2000) : dice.log_uniform(250, 450);
  std::vector<ParameterSpec> specs;
  std::ranges::copy_if(cells.description().parameters, std::back_inserter(specs),
                       is_conductance_or_time);
  for (int left = dice.chance(0.5) ? 1 : 2; left > 0; --left) {
    const ParameterSpec& spec =
        specs[static_cast<std::size_t>(dice.fraction() * static_cast<double>(specs.size()))];
    // One draw in four is at an end of the range.
    cells.parameters[spec.name] =
        spec.default_value * std::clamp(dice.log_uniform(0.05, 20), 0.1, 10.0);
  }
  if (dice.chance(0.4)) {
    const double duration = dice.log_uniform(0.2, 20);
    cells.options["stimulus.duration"] = duration;
    cells.options["stimulus.amplitude"] = dice.log_uniform(40, 700) / duration;
  }
  return cells;
}

std::string summary_of(const Cells& cells) {
  std::string text = fmt::format("{}, {} cm", cells.cell, cells.length);
  for (const auto& [name, value] : cells.parameters)
    text += fmt::format(", {} {:.5g}", name, value);
  for (const auto& [key, value] : cells.options)
    text += fmt::format(", {} {:.5g}", key, std::get<double>(value));
  return text;
}

/// The beats before any failure.
std::vector<Beat> beats_of(const Cells& cells, std::size_t count) {
  const auto model = cells.create();
  std::vector<Beat> beats;
  try {
    while (beats.size() < count) pace_once(*model, beats);
  } catch (const SimulationFailure&) {
    return beats;
  }
  beats.resize(count);
  return beats;
}

/// In units of the contract, for each beat of `truth`. A missing beat is infinitely wrong.
std::vector<double> errors_by_beat(const std::vector<Beat>& found, const std::vector<Beat>& truth,
                                   double dx) {
  std::vector<double> sizes(std::max(found.size(), truth.size()), infinity);
  for (std::size_t n = 0; n < std::min(found.size(), truth.size()); ++n) {
    const Errors worst = errors({found[n]}, {truth[n]}, dx);
    sizes[n] = std::max({worst.activation / 0.005, worst.apd / 0.5, worst.ca_peak / 0.005});
  }
  return sizes;
}

/// The dynamics magnify every error from the beat on at which the uniform stepper's own results
/// move by half the contract, if the L-type current is changed by a part in 10,000.
std::size_t beats_before_magnification(Cells cells, const std::vector<Beat>& truth,
                                       std::size_t count) {
  cells.parameters["p_ca"] = cells.settings().parameters.at("p_ca") * (1 + 1e-4);
  const auto shifts = errors_by_beat(beats_of(cells.uniform(), count), truth, cells.dx);
  return std::ranges::find_if(shifts, [](double shift) { return shift > 0.5; }) - shifts.begin();
}

void compare_steppers(unsigned first_seed, unsigned cases, double length, std::size_t beats) {
  double worst = 0;
  std::string worst_case;
  std::size_t compared = 0;
  int magnifying = 0;
  for (unsigned seed = first_seed; seed < first_seed + cases; ++seed) {
    const Cells cells = draw_case(seed, length);
    const std::vector<Beat> truth = beats_of(cells.uniform(), beats);
    std::vector<double> sizes = errors_by_beat(beats_of(cells, beats), truth, cells.dx);
    if (sizes.empty()) continue;
    if (std::ranges::max(sizes) > 1) {
      const std::size_t tame = beats_before_magnification(cells, truth, beats);
      magnifying += tame < sizes.size() ? 1 : 0;
      sizes.resize(std::min(tame, sizes.size()));
    }
    compared += sizes.size();
    const auto largest = std::ranges::max_element(sizes);
    if (largest == sizes.end()) continue;
    const std::string place =
        fmt::format("seed {}, beat {}: {}", seed, largest - sizes.begin() + 1, summary_of(cells));
    fmt::print("{:.2f} of the contract in {} beats, at {}\n", *largest, sizes.size(), place);
    EXPECT_LE(*largest, 1) << place;
    if (*largest > worst) std::tie(worst, worst_case) = std::pair(*largest, place);
  }
  EXPECT_GT(compared, cases * beats / 3);
  fmt::print(
      "{} beats of {} cases, of which {} came to magnify errors. The worst error is {:.2f} of "
      "the contract, at {}\n",
      compared, cases, magnifying, worst, worst_case);
}

TEST(Differential, DrawnCasesMeetTheContract) {
  compare_steppers(1, 16, 0.44, 3);
}

// These take 25 minutes. docs/validation.md has their results.
TEST(Differential, DISABLED_ManyCables) {
  compare_steppers(1000, 400, 0.6, 12);
}

TEST(Differential, DISABLED_ThousandsOfBeats) {
  compare_steppers(2000, 12, 0.14, 2000);
}

}  // namespace
}  // namespace alternans::ionic
