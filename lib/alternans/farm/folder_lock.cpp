#include "alternans/farm/folder_lock.hpp"

#include <fmt/format.h>

#include "alternans/farm/console.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

using store::Locks;
using store::Path;

constexpr double dying_job = 2.5;       // [s] for which the ranks of a killed launcher may live on
constexpr double longest_set_up = 600;  // [s]

std::string lack_of_locks(const Path& folder) {
  return fmt::format("the file system of {} has no locks that hold across hosts", folder.string());
}

[[noreturn]] void refuse_to_share(const Path& folder) {
  throw InputError(lack_of_locks(folder) +
                   ", which jobs need to share a sweep. Run it as one job, or have the file system "
                   "mounted with them (Lustre: flock; NFS: without nolock; BeeGFS: "
                   "tuneUseGlobalFileLocks = true)");
}

/// Takes the job's lock. Returns whether no other job holds it.
bool lock_job(const Locks& locks, const Path& folder, bool shares) {
  if (locks.acquire(Locks::job, Locks::Kind::exclusive, shares ? 0 : dying_job) &&
      locks.acquire(Locks::workers, Locks::Kind::exclusive, dying_job)) {
    locks.release(Locks::workers);
    if (shares) locks.acquire(Locks::job, Locks::Kind::shared);
    return true;
  }
  if (shares && locks.acquire(Locks::job, Locks::Kind::shared, dying_job)) return false;
  throw InputError(fmt::format(
      "{} is in use by another job that is still running. Wait for it or stop it; jobs can work on "
      "one sweep together if all have --shared",
      folder.string()));
}

}  // namespace

FolderLock::FolderLock(const Communicator& ranks, const Path& folder, bool shares) {
  // The liveness file has a new name, so a rank that sees it has the right folder.
  Path marker = folder;
  ranks.on_root([&] {
    acquire(folder, shares);
    if (liveness_ && store::is_present(liveness_->path())) marker = liveness_->path();
  });
  marker = ranks.broadcast(marker);
  bool sees_locks = true;
  ranks.collectively([&] {
    if (locks_) {
      sees_locks = locks_->are_supported();
      return;
    }
    store::require_visible(marker);
    store::require_visible(folder / store::names::locks);
    sees_locks = Locks(folder, Locks::Role::observer).is_held(Locks::job);
  });
  if (!ranks.any(!sees_locks)) return;
  if (shares) refuse_to_share(folder);
  if (!ranks.is_root()) return;
  print_warning(lack_of_locks(folder) +
                ", so a second job on this folder would overlook this one while it is suspended");
}

void FolderLock::acquire(const Path& folder, bool shares) {
  store::make_folder(folder);
  const Locks& locks = locks_.emplace(folder, Locks::Role::holder);
  if (shares && !locks.are_supported()) refuse_to_share(folder);
  if (!locks.acquire(Locks::set_up, Locks::Kind::exclusive, longest_set_up)) {
    throw SystemError(fmt::format("another job has hung while it set up {}", folder.string()));
  }
  is_alone_ = lock_job(locks, folder, shares);
  const store::LivenessFile& liveness = liveness_.emplace(folder);
  // A live job whose lock was not in the way shows that locks here are local to a host.
  if (is_alone_ && liveness.finds_another()) {
    if (shares) refuse_to_share(folder);
    throw InputError(
        fmt::format("{} is in use by another job that is still running, and {}. Wait for that job "
                    "or stop it",
                    folder.string(), lack_of_locks(folder)));
  }
  store::forget_names(folder);
}

void FolderLock::end_set_up() const {
  if (locks_) locks_->release(Locks::set_up);
}

}  // namespace alternans
