#include <gtest/gtest.h>

#include <numeric>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/field.hpp"

namespace alternans {
namespace {

TEST(Grid, ReflectsAtBothEndsRepeatedly) {
  const Grid grid{3, 1.0};
  std::vector<std::int64_t> points;
  for (int index = -5; index <= 6; ++index) points.push_back(grid.mirrored(index));
  EXPECT_EQ(points, (std::vector<std::int64_t>{1, 0, 1, 2, 1, 0, 1, 2, 1, 0, 1, 2}));
}

TEST(CableOnRanks, SharesAreWholeBlocksThatCoverTheGrid) {
  for (const std::int64_t points : {1, 2, 16, 17, 100}) {
    const Cable cable(Communicator::world(), {points, 0.1}, 8);
    EXPECT_EQ(cable.ranks().sum(cable.local_points()), points);
    EXPECT_TRUE(cable.local_points() == 0 || cable.begin() % 8 == 0);
  }
}

TEST(HaloOnRanks, MayBeWiderThanTheCable) {
  constexpr std::int64_t width = 11;
  for (const std::int64_t points : {1, 2, 5, 40}) {
    const Cable cable(Communicator::world(), {points, 1.0});
    Field field(cable);
    std::iota(field.values().begin(), field.values().end(), static_cast<double>(cable.begin()));
    std::vector<double> before(width);
    std::vector<double> after(width);
    Halo(cable, width).fetch(field.values(), before, after);
    for (std::int64_t i = 0; i < width && cable.local_points() > 0; ++i) {
      EXPECT_EQ(before[i], cable.grid().mirrored(cable.begin() - width + i));
      EXPECT_EQ(after[i], cable.grid().mirrored(cable.end() + i));
    }
  }
}

TEST(CommunicatorOnRanks, AnErrorOnOneRankIsThrownOnAll) {
  const auto world = Communicator::world();
  try {
    world.collectively([&] {
      if (world.rank() == world.size() - 1) throw InputError("from the last rank");
    });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const InputError& error) {
    EXPECT_STREQ(error.what(), "from the last rank");
  }
  EXPECT_THROW(world.on_root([] { throw std::bad_alloc(); }), SystemError);
}

}  // namespace
}  // namespace alternans
