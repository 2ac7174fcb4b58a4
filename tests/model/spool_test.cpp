#include "alternans/model/spool.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>
#include <numeric>

namespace alternans {
namespace {

std::vector<double> counting(std::size_t count, double from = 0) {
  std::vector<double> values(count);
  std::iota(values.begin(), values.end(), from);
  return values;
}

TEST(Spool, GivesBackWhatWasAppendedWhateverTheBudget) {
  const auto draw = [](std::size_t high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, high));
  };
  EXPECT_TRUE(rc::check([&] {
    const auto store = Spool::make_store(draw(50'000));
    std::vector<Spool> spools(3, Spool(store));
    std::vector<std::vector<double>> expected(3);
    for (int turn = 0; turn < 12; ++turn) {
      const std::size_t which = draw(3);
      if (turn % 4 == 3) {  // which frees its pages, and shares another's
        spools[which] = spools[(which + 1) % 3];
        expected[which] = expected[(which + 1) % 3];
      }
      const std::vector<double> values = counting(draw(3000), 1e4 * turn);
      spools[which].append(values);
      expected[which].insert(expected[which].end(), values.begin(), values.end());
    }
    for (std::size_t k = 0; k < 3; ++k) RC_ASSERT(spools[k].read() == expected[k]);
  }));
}

TEST(Spool, KeepsOnlyItsBudgetInMemory) {
  constexpr std::size_t values = 1 << 16;
  constexpr std::size_t budget = 1 << 15;
  Spool spool(Spool::make_store(budget));
  spool.append(counting(values));
  EXPECT_EQ(spool.spilled_bytes(), values * sizeof(double) - budget);
}

TEST(Spool, StaysInMemoryWithNoTemporaryFolder) {
  const char* usual = std::getenv("TMPDIR");
  const std::string restored = usual != nullptr ? usual : "/tmp";
  setenv("TMPDIR", "/no/such/folder", 1);
  Spool spool(Spool::make_store(0));
  spool.append(counting(5000));
  setenv("TMPDIR", restored.c_str(), 1);
  EXPECT_EQ(spool.spilled_bytes(), 0U);
  EXPECT_EQ(spool.read(), counting(5000));
}

}  // namespace
}  // namespace alternans
