#include "alternans/farm/tickets.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "alternans/store/lookups.hpp"

namespace alternans {
namespace {

// It is there from the start, and gets a length: NFS may go on denying that a new name exists.
constexpr const char* closed = "closed";

/// Returns 0 or an error number.
int create_new(const store::Path& path) {
  const int file = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0) return errno;
  ::close(file);
  return 0;
}

}  // namespace

Tickets::Tickets(const Communicator& ranks, const store::Path& folder, bool is_contested)
    : is_root_(ranks.is_root()) {
  if (!is_contested) return;
  ranks.on_root([&] {
    folder_ = store::unused_path(folder, "tickets", "");
    store::make_folder(folder_);
    const store::OpenFile empty(folder_ / closed, O_WRONLY | O_CREAT);
  });
  folder_ = ranks.broadcast(folder_);
}

Tickets::~Tickets() {
  std::error_code ignored;
  if (is_root_ && !folder_.empty()) remove_all(folder_, ignored);
}

bool Tickets::is_taken(std::int64_t ticket) const {
  return store::is_present(folder_ / std::to_string(ticket));
}

std::int64_t Tickets::take() {
  if (folder_.empty()) return next_++;
  for (;;) {
    // The taken ones have no gaps, so doubling strides pass many groups' tickets in a few looks.
    for (std::int64_t stride = 1; is_taken(next_ + stride - 1); stride *= 2) next_ += stride;
    if (is_taken(next_)) continue;
    const int error = create_new(folder_ / std::to_string(next_));
    if (error != 0 && error != EEXIST) store::fail_to("write in", folder_, error);
    ++next_;
    if (error == 0) return next_ - 1;
  }
}

void Tickets::close() const {
  std::error_code ignored;
  if (!folder_.empty()) resize_file(folder_ / closed, 1, ignored);
}

bool Tickets::is_closed() const {
  try {
    return !folder_.empty() && store::OpenFile(folder_ / closed, O_RDONLY).size() > 0;
  } catch (const SystemError&) {
    return false;  // one rank alone asks, in the middle of a run, so it must not throw
  }
}

}  // namespace alternans
