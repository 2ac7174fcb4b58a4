#include "alternans/store/mounts.hpp"

#include <sstream>

#include "support/scratch.hpp"

namespace alternans::store {
namespace {

using Mounts = ScratchTest;

bool has_local_locks(const std::string& type, const std::string& options) {
  const std::vector<Mount> mounts = read_mounts(std::istringstream(
      "36 25 0:53 / /scratch\\040disk rw,relatime shared:7 - " + type + " server " + options));
  EXPECT_EQ(mounts.at(0).device, "0:53");
  return mounts.at(0).has_only_local_locks();
}

TEST_F(Mounts, TheOptionsOfNfsAndLustreSayWhereLocksHold) {
  EXPECT_FALSE(has_local_locks("ext4", "rw"));
  EXPECT_FALSE(has_local_locks("nfs4", "rw,vers=4.2,local_lock=none"));
  EXPECT_FALSE(has_local_locks("nfs", "rw,vers=3,local_lock=flock"));
  EXPECT_TRUE(has_local_locks("nfs", "rw,vers=3,local_lock=posix"));
  EXPECT_TRUE(has_local_locks("nfs", "rw,vers=3,nolock,local_lock=all"));
  EXPECT_FALSE(has_local_locks("lustre", "rw,flock,lazystatfs"));
  EXPECT_TRUE(has_local_locks("lustre", "rw,localflock,lazystatfs"));
}

TEST_F(Mounts, BeegfsHasLocalLocksUnlessItsSettingsSayOtherwise) {
  const std::string options = "rw,cfgFile=" + (scratch / "client.conf").string();
  EXPECT_TRUE(has_local_locks("beegfs", options));
  replace_text(scratch / "client.conf",
               "# tuneUseGlobalFileLocks = true\ntuneUseGlobalFileLocks   = false\n");
  EXPECT_TRUE(has_local_locks("beegfs", options));
  replace_text(scratch / "client.conf", "tuneUseGlobalFileLocks   = true\n");
  EXPECT_FALSE(has_local_locks("beegfs", options));
}

}  // namespace
}  // namespace alternans::store
