#include "alternans/store/liveness.hpp"

#include "alternans/store/names.hpp"
#include "support/scratch.hpp"

namespace alternans::store {
namespace {

using Liveness = ScratchTest;

TEST_F(Liveness, AJobFindsAnotherOnlyWhileItRuns) {
  const LivenessFile own(scratch);
  {
    const LivenessFile other(scratch);
    EXPECT_TRUE(own.finds_another());
  }
  EXPECT_FALSE(own.finds_another());
  EXPECT_THAT(entries_of(scratch), testing::ElementsAre(own.path()));
}

TEST_F(Liveness, TheOldFileOfAJobOnAnotherHostIsRemoved) {
  const Path left = scratch / (names::liveness_prefix + std::string("0123"));
  replace_text(left, "another-boot pid:[1] 42 7\n");
  EXPECT_TRUE(LivenessFile::is_recent_in(scratch));
  last_write_time(left, last_write_time(left) - std::chrono::hours(1));
  EXPECT_FALSE(LivenessFile::is_recent_in(scratch));
  EXPECT_FALSE(LivenessFile(scratch).finds_another());
  EXPECT_THAT(entries_of(scratch), testing::IsEmpty());
}

}  // namespace
}  // namespace alternans::store
