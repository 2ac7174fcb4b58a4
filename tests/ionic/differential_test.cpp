// The default stepper against the uniform one, on drawn cells, cables, stimuli and pacing.

#include <fmt/format.h>

#include "ionic/assertions.hpp"
#include "ionic/drawn_cases.hpp"

namespace alternans::ionic {
namespace {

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
    const Cells drawn = draw_case(seed, length);
    const Cells cells = drawn.on_grid();  // as the uniform stepper is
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
        fmt::format("seed {}, beat {}: {}", seed, largest - sizes.begin() + 1, summary_of(drawn));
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

// These take 25 minutes. docs/method/validation.md has their results.
TEST(Differential, DISABLED_ManyCables) {
  compare_steppers(1000, 400, 0.6, 12);
}

TEST(Differential, DISABLED_ThousandsOfBeats) {
  compare_steppers(2000, 12, 0.14, 2000);
}

}  // namespace
}  // namespace alternans::ionic
