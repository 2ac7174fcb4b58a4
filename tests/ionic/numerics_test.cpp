#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <numbers>

#include "alternans/ionic/events/interpolation.hpp"
#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {
namespace {

TEST(Interpolation, FindsCrossingsOfLinesAndParabolas) {
  EXPECT_DOUBLE_EQ(crossing(-80, -40, 0, -70), 0.25);
  EXPECT_DOUBLE_EQ(crossing(-60, -80, 0, -70), 0.5);
  EXPECT_DOUBLE_EQ(crossing(-70, -80, 1, -70), 0);
  EXPECT_DOUBLE_EQ(crossing(1, 4, 2, 2.25), 0.5);      // (1 + s)^2
  EXPECT_DOUBLE_EQ(crossing(-1, -4, -2, -2.25), 0.5);  // its mirror image
}

TEST(Interpolation, FindsTheCrossingOfACubic) {
  const std::vector<double> cubes = {1000, 1331, 1728, 2197, 2744};
  EXPECT_NEAR(crossing(cubes, 0, std::pow(10.5, 3)), 0.5, 1e-5);
  EXPECT_NEAR(crossing(cubes, 3, std::pow(13.2, 3)), 3.2, 1e-5);
}

TEST(Interpolation, FindsTheTopOfAParabola) {
  // 5 - (s - 0.25)^2 is 3.4375, 4.9375 and 4.4375 at -1, 0 and 1.
  EXPECT_DOUBLE_EQ(parabola_top(4.9375, 1.5, -0.5), 5);
  EXPECT_DOUBLE_EQ(top_between(4.9375, 4.4375, 0.5, -1.5), 5);
}

TEST(StepSizes, FillsTheBeatAndDiffusesLikeTheLaplacian) {
  const auto draw = [](int low, int high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high)) / 100.0;
  };
  EXPECT_TRUE(rc::check([&] {
    const double bcl = draw(10'000, 100'000);
    const double coupling = draw(1, 10'000);
    const StepSizes sizes =
        choose_step_sizes({1, 0.032, 16, -96}, coupling, bcl, draw(100, 400), {});
    const std::vector<float> stencil =
        diffusion_stencil(coupling, sizes.long_step, Laplacian::three_point);
    const double step = sizes.long_step;
    RC_ASSERT(std::abs(step * static_cast<double>(sizes.long_steps) - bcl) < 1e-9);
    RC_ASSERT(sizes.step(upstroke_level) * (4 * coupling + 16) < 2.78);
    RC_ASSERT(std::ssize(stencil) <= block_cells);

    // The three-point Laplacian damps cos(k i) at the rate 2 D (1 - cos k) / dx^2.
    const double k = draw(0, 100) * std::numbers::pi;
    double factor = 1 + step * stencil[0];
    for (int i = 1; i < std::ssize(stencil); ++i) {
      factor += 2 * step * stencil[i] * std::cos(k * i);
    }
    const double exact = std::exp(-2 * coupling * step * (1 - std::cos(k)));
    RC_ASSERT(std::abs(factor - exact) < 0.1 * coupling * step * step * step + 1e-5);
  }));
}

}  // namespace
}  // namespace alternans::ionic
