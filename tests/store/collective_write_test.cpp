#include "alternans/store/collective_write.hpp"

#include <set>

#include "alternans/store/lookups.hpp"
#include "store/failing_calls.hpp"
#include "support/scratch.hpp"

namespace alternans::store {
namespace {

class CollectiveWriteOnRanks : public ScratchTest {
 protected:
  /// Each rank writes its number into its element of a new file. Returns the root's path.
  Path write_rank_numbers() const {
    Path path = unused_path(scratch, "numbers", ".h5");
    const std::vector<double> number{static_cast<double>(world.rank())};
    const auto lay_out = [&](const hdf5::File& file) {
      file.create_dataset("/numbers", H5T_IEEE_F64LE, {world.size()});
    };
    hdf5::write_together(world, path, hdf5::Access::create, lay_out,
                         {{"/numbers", {{world.rank()}, {1}}, number}});
    return path;
  }
};

TEST_F(CollectiveWriteOnRanks, PutsEachLocalRangeInItsPlace) {
  const Path path = world.broadcast(write_rank_numbers());
  const hdf5::File file(path, hdf5::Access::read);
  const std::vector<double> numbers = file.read(file.object("/numbers"), {{0}, {world.size()}});
  for (int rank = 0; rank < world.size(); ++rank) EXPECT_EQ(numbers.at(rank), rank);
}

TEST_F(CollectiveWriteOnRanks, AnErrorInAnyCallOnOneRankIsThrownOnAll) {
  for (const int failing_rank : std::set{0, world.size() - 1}) {
    std::set<std::string> failed_functions;
    for (int call = 1;; ++call) {
      failing_calls::fail_after_call(world.rank() == failing_rank ? call : 0);
      std::string message;
      try {
        write_rank_numbers();
      } catch (const SystemError& error) {
        message = error.what();
      }
      const std::string failed = world.broadcast(failing_calls::failed_function(), failing_rank);
      failing_calls::fail_after_call(0);
      if (failed.empty()) {
        EXPECT_EQ(message, "");
        break;
      }
      failed_functions.insert(failed);
      EXPECT_THAT(message, testing::HasSubstr(scratch.string())) << failed << ", call " << call;
    }
    EXPECT_THAT(failed_functions, testing::IsSupersetOf({"H5Oopen", "H5Dwrite", "H5Fclose"}));
    if (world.size() == 1) continue;
    EXPECT_THAT(failed_functions, testing::IsSupersetOf({"H5Fopen", "H5Fflush", "H5Dread"}));
  }
}

}  // namespace
}  // namespace alternans::store
