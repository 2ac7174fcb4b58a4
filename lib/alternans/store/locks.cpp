#include "alternans/store/locks.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "alternans/store/mounts.hpp"
#include "alternans/store/names.hpp"

namespace alternans::store {

Locks::Locks(const Path& folder, Role role) {
  const Path path = folder / names::locks;
  if (role == Role::holder) {
    file_.emplace(path, O_RDWR | O_CREAT | O_NOFOLLOW);
  } else if (is_present(path)) {
    file_.emplace(path, O_RDONLY);
  }
}

// These locks belong to the open file, so that closing another in the same process keeps them.
int Locks::control(int command, Slot slot, short& type) const {
  if (!file_) {
    type = F_UNLCK;
    return 0;
  }
  struct flock request {};
  request.l_type = type;
  request.l_whence = SEEK_SET;
  request.l_start = slot;
  request.l_len = 1;
  if (::fcntl(file_->descriptor(), command, &request) != 0) return errno;
  type = request.l_type;
  return 0;
}

bool Locks::are_supported() const {
  constexpr Slot trial = 4;
  short type = F_RDLCK;
  if (!file_ || control(F_OFD_SETLK, trial, type) != 0) return false;
  release(trial);
  return !has_only_local_locks(file_->path());
}

bool Locks::acquire(Slot slot, Kind kind, double patience) const {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(patience);
  for (;;) {
    short type = kind == Kind::shared ? F_RDLCK : F_WRLCK;
    const int error = control(F_OFD_SETLK, slot, type);
    if (error != EAGAIN && error != EACCES && error != EINTR) return true;
    if (std::chrono::steady_clock::now() >= deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

void Locks::release(Slot slot) const {
  short type = F_UNLCK;
  control(F_OFD_SETLK, slot, type);
}

bool Locks::is_held(Slot slot) const {
  short type = F_WRLCK;
  return control(F_OFD_GETLK, slot, type) == 0 && type != F_UNLCK;
}

}  // namespace alternans::store
