#pragma once

#include <string>

#include "alternans/store/files.hpp"

/// An NFS client remembers for up to a minute which file a name meant, or that it meant none. These
/// calls get around that memory. None of them communicates.
namespace alternans::store {

/// A path in `folder` that no file has had before: the program's prefix, `stem`, a random word and
/// `ending`.
Path unused_path(const Path& folder, const std::string& stem, const std::string& ending);

/// Asks the server whether `folder` has changed, without writing. Mounts with `nocto` ignore it.
void revalidate(const Path& folder);

/// Makes this host forget the names in `folder`, by changing the folder if it may.
void forget_names(const Path& folder);

/// Throws SystemError unless this host can see `path`, which another host has just made.
void require_visible(const Path& path);

/// A second, unused name for the file that this host now finds at `file`, for as long as it lives.
class Alias {
 public:
  explicit Alias(const Path& file) : draft_(file) {
    if (!link_file(file, draft_.path())) duplicate_file(file, draft_.path());
  }
  const Path& path() const { return draft_.path(); }

 private:
  Draft draft_;
};

}  // namespace alternans::store
