#include "alternans/store/mounts.hpp"

#include "support/scratch.hpp"

namespace alternans::store {
namespace {

class Mounts : public ScratchTest {
 protected:
  bool are_local(const std::string& table, const Path& file) const {
    replace_text(scratch / "mounts", table);
    return has_only_local_locks(file, scratch / "mounts");
  }
  bool has_local_locks(const std::string& type, const std::string& options) const {
    return are_local("server /shared\\040disk " + type + " " + options + " 0 0\n",
                     "/shared disk/a");
  }
};

TEST_F(Mounts, AFileIsOnTheDeepestMountAboveIt) {
  const std::string table =
      "server /shared nfs rw,nolock 0 0\n"
      "disk / ext4 rw 0 0\n"
      "automounter /shared/safe autofs rw,nolock 0 0\n"
      "server /shared/safe nfs4 rw 0 0\n";
  EXPECT_TRUE(are_local(table, "/shared/run/locks"));
  EXPECT_TRUE(are_local(table, "/shared/safer/locks"));
  EXPECT_FALSE(are_local(table, "/shared/safe/locks"));
  EXPECT_FALSE(are_local(table, "/shared2/locks"));
  make_folder(scratch / "disk");
  std::filesystem::create_directory_symlink("disk", scratch / "link");
  const std::string disk = std::filesystem::canonical(scratch / "disk");
  EXPECT_TRUE(are_local("server " + disk + " nfs nolock 0 0\n", scratch / "link/locks"));
  EXPECT_FALSE(has_only_local_locks("/shared/locks", scratch / "no_table"));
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
