#include "alternans/ionic/steppers/time_skewing.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <random>
#include <vector>

namespace alternans::ionic {
namespace {

/// A local range that only counts each block's steps, and checks what a real step would rely on.
class CountingRange {
 public:
  CountingRange(std::ptrdiff_t blocks, Ends cable_ends, unsigned seed)
      : cable_ends_(cable_ends), steps_(blocks), random_(seed) {}

  const std::vector<std::int64_t>& steps() const { return steps_; }

  /// The ghosts at an end are made from blocks that must all be at one step.
  void check_ghosts(Side side, std::int64_t step) const {
    for (std::ptrdiff_t k = 0; k < std::min(ghost_blocks, std::ssize(steps_)); ++k) {
      RC_ASSERT(steps_[side == left ? k : steps_.size() - 1 - k] == step);
    }
  }

  Blocks take(const Stretch& stretch) {
    Blocks blocks = stretch.blocks;
    RC_ASSERT(!blocks.empty());
    check_end(stretch, left, blocks.begin - 1);
    check_end(stretch, right, blocks.end);
    // Wavefronts at the open ends, of any width.
    const auto front = [&] { return random_() % 4 == 0 ? std::ptrdiff_t(random_() % 12) : 0; };
    if (stretch.is_open[left]) blocks.begin += front();
    if (stretch.is_open[right]) blocks.end -= front();
    for (std::ptrdiff_t block = blocks.begin; block < blocks.end; ++block) {
      RC_ASSERT(steps_[block] == stretch.step);
      ++steps_[block];
    }
    return blocks;
  }

 private:
  void check_end(const Stretch& stretch, Side side, std::ptrdiff_t beyond) const {
    if (beyond >= 0 && beyond < std::ssize(steps_)) {
      RC_ASSERT(steps_[beyond] == stretch.step + (stretch.is_open[side] ? 0 : 1));
    } else if (stretch.is_early) {
      RC_ASSERT(cable_ends_[side] && !stretch.is_open[side]);
      check_ghosts(side, stretch.step);
    }
  }

  Ends cable_ends_;
  std::vector<std::int64_t> steps_;
  std::minstd_rand random_;
};

TEST(TimeSkewing, TakesEachStepOnceAndAfterThoseItDependsOn) {
  const auto draw = [](int low, int high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
  };
  EXPECT_TRUE(rc::check([&] {
    const std::ptrdiff_t blocks = draw(1, std::array{20, 200, 700}.at(draw(0, 2)));
    const Ends cable_ends = {draw(0, 1) == 1, draw(0, 1) == 1};
    const std::int64_t steps = draw(1, 200);
    const unsigned longest_wait = draw(1, 40);
    std::minstd_rand random(draw(1, 1000));
    CountingRange range(blocks, cable_ends, random());
    TimeSkewing skewing(blocks, cable_ends, 0, steps,
                        [&](const Stretch& stretch) { return range.take(stretch); });
    while (skewing.oldest() < steps) {
      for (auto wait = random() % longest_wait; wait > 0 && skewing.climb();) --wait;
      for (const Side side : {left, right}) {
        RC_ASSERT(skewing.ends_due()[side] || cable_ends[side]);
        if (skewing.ends_due()[side]) range.check_ghosts(side, skewing.oldest());
      }
      skewing.finish_oldest();
    }
    RC_ASSERT(range.steps() == std::vector<std::int64_t>(blocks, steps));
  }));
}

TEST(TimeSkewing, GainsABlockOnTheNeighbourWithEachStep) {
  std::int64_t furthest = 0;
  TimeSkewing skewing(100, {true, false}, 0, 1000, [&](const Stretch& stretch) {
    EXPECT_EQ(stretch.blocks, (Blocks{0, 100 - ghost_blocks - stretch.step}));
    furthest = stretch.step;
    return stretch.blocks;
  });
  while (skewing.climb()) continue;
  EXPECT_GT(furthest, 80);
}

}  // namespace
}  // namespace alternans::ionic
