#include <gtest/gtest.h>

#include <numeric>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/field.hpp"
#include "alternans/parallel/halo.hpp"
#include "alternans/parallel/philox.hpp"

namespace alternans {
namespace {

TEST(Grid, ReflectsAtBothEndsRepeatedly) {
  const Grid grid{3, 1.0};
  std::vector<std::int64_t> points;
  for (int index = -5; index <= 6; ++index) points.push_back(grid.mirrored(index));
  EXPECT_EQ(points, (std::vector<std::int64_t>{1, 0, 1, 2, 1, 0, 1, 2, 1, 0, 1, 2}));
}

TEST(Philox, GivesTheKnownAnswersOfItsAuthors) {
  using Words = std::array<std::uint64_t, 2>;
  constexpr std::uint64_t ones = ~std::uint64_t{0};
  EXPECT_EQ(philox({0, 0}, 0), (Words{0xca00a0459843d731, 0x66c24222c9a845b5}));
  EXPECT_EQ(philox({ones, ones}, ones), (Words{0x65b021d60cd8310f, 0x4d02f3222f86df20}));
  EXPECT_EQ(philox({0x243f6a8885a308d3, 0x13198a2e03707344}, 0xa4093822299f31d0),
            (Words{0x0a5e742c2997341c, 0xb0f883d38000de5d}));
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
    Field field(cable, width);
    std::iota(field.values().begin(), field.values().end(), static_cast<double>(cable.begin()));
    std::vector<Halo<double>::Ghost> ghosts;
    for (std::int64_t i = 0; i < width && cable.local_points() > 0; ++i) {
      for (const std::int64_t place : {i - width, cable.local_points() + i})
        ghosts.push_back({place, cable.grid().mirrored(cable.begin() + place)});
    }
    const auto begin_of = [&](int rank) { return cable.begin_of(rank); };
    Halo<double>(cable.ranks(), begin_of, ghosts).fetch(field.values().data());
    const double* before = field.values().data() - width;
    const double* after = field.values().data() + cable.local_points();
    for (std::int64_t i = 0; i < width && cable.local_points() > 0; ++i) {
      EXPECT_EQ(before[i], cable.grid().mirrored(cable.begin() - width + i));
      EXPECT_EQ(after[i], cable.grid().mirrored(cable.end() + i));
    }
  }
}

TEST(HaloOnRanks, FetchesOnlyTheEntriesThatExist) {
  const Cable cable(Communicator::world(), {12, 1.0});
  constexpr std::int64_t width = 7;
  auto halo = Halo<double>::of_range(
      cable.ranks(), [&](int rank) { return cable.begin_of(rank); }, cable.begin() - width,
      cable.end() + width);
  Field field(cable, width);
  double* own = field.values().data();
  std::iota(own, own + cable.local_points(), static_cast<double>(cable.begin() + 1));
  halo.fetch(own);
  for (std::int64_t point = cable.begin() - width; point < cable.end() + width; ++point) {
    EXPECT_EQ(own[point - cable.begin()], point >= 0 && point < 12 ? point + 1 : 0);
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
