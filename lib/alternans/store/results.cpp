#include "alternans/store/results.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <optional>
#include <utility>

#include "alternans/store/collective_write.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"

namespace alternans::store {
namespace {

/// The kernel grants a lease only on a file that nobody else has open. NFS never grants one.
bool can_lease(const Path& path) {
  const OpenFile file(path, O_RDONLY);
  ::fcntl(file.descriptor(), F_SETSIG, SIGURG);  // a broken lease sends a signal; this is harmless
  return ::fcntl(file.descriptor(), F_SETLEASE, F_WRLCK) == 0;
}

/// Whether a reader still has this former results.h5 open, or a backup has a hard link to it.
bool is_still_in_use(const Path& path, bool leases_work) {
  if (leases_work && !can_lease(path)) return true;
  const OpenFile file(path, O_RDONLY);
  struct stat facts {};
  if (::fstat(file.descriptor(), &facts) != 0 || facts.st_nlink > 1) return true;
  return ::flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

void copy_rows(const hdf5::File& from, const hdf5::File& to, const Series& series,
               std::int64_t first, std::int64_t end) {
  const hdf5::Id source = from.object(series.variable.path);
  const hdf5::Id target = to.object(series.variable.path);
  const Extents& shape = series.shares.shape;
  const Extents chunk = series.chunk_of_row();
  const std::int64_t rows = std::max<std::int64_t>(1, (1 << 16) / product(chunk));
  for (std::int64_t row = first; row < end; row += rows) {
    Hyperslab part = Hyperslab::whole(chunk).in_rows(row, std::min(rows, end - row));
    for (std::int64_t done = 0; done < product(shape); done += product(chunk)) {
      to.write(target, part, from.read(source, part).data());
      if (shape.empty()) break;
      part.start[1] += chunk[0];
      part.count[1] = std::min(chunk[0], shape[0] - part.start[1]);
    }
  }
}

}  // namespace

ResultsWriter::ResultsWriter(Communicator ranks, const Path& folder, Layout layout)
    : ranks_(std::move(ranks)),
      published_(folder / names::results),
      layout_(std::move(layout)),
      rows_(layout_.series.size()) {}

Path ResultsWriter::unused_working_path() const {
  return unused_path(published_.parent_path(), "results", ".h5");
}

void ResultsWriter::drop_working_copy() noexcept {
  if (ranks_.is_root()) discard(working_);
  has_working_ = false;
}

void ResultsWriter::resume(const std::vector<std::int64_t>& rows) {
  for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i].flushed = rows_[i].in_published = rows[i];
  has_published_ = true;
  // Now, so that a stop never has to wait for a large copy.
  ranks_.on_root([&] { secure_working_copy(); });
}

void ResultsWriter::append(std::size_t series, double value) {
  if (!ranks_.is_root()) return;
  rows_[series].values.push_back(value);
  ++rows_[series].buffered;
}

void ResultsWriter::append(std::size_t series, std::span<const double> local_values) {
  std::vector<double>& values = rows_[series].values;
  values.insert(values.end(), local_values.begin(), local_values.end());
  ++rows_[series].buffered;
}

void ResultsWriter::secure_working_copy() {
  if (has_working_ && working_was_public_ && is_still_in_use(working_, leases_work_))
    has_working_ = false;
  working_was_public_ = false;
  if (has_working_) return;
  discard(std::exchange(working_, unused_working_path()));
  if (has_published_) {
    duplicate_file(published_, working_);
  } else {
    const OpenFile empty(working_, O_WRONLY | O_CREAT | O_EXCL);
  }
  for (Rows& rows : rows_) rows.in_working = rows.in_published;
  working_is_laid_out_ = published_is_laid_out_;
  has_working_ = true;
}

std::int64_t ResultsWriter::growth_bytes() const {
  constexpr std::int64_t index_bytes = 2048;  // a new block of a dataset's index of chunks
  std::int64_t bytes = working_is_laid_out_ ? index_bytes : layout_bytes(layout_);
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const Series& series = layout_.series[i];
    const std::int64_t rows = rows_[i].flushed + rows_[i].buffered - rows_[i].in_working;
    if (rows == 0) continue;
    const std::int64_t values = (rows + series.chunk_rows()) * series.room_of_row();
    bytes += 8 * values + values / 2 + index_bytes;
  }
  return bytes;
}

void ResultsWriter::update(const hdf5::File& file) {
  if (!working_is_laid_out_) apply_layout(file, layout_);
  working_is_laid_out_ = true;
  std::optional<hdf5::File> published;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const Series& series = layout_.series[i];
    const Rows& rows = rows_[i];
    const hdf5::Id dataset = file.object(series.variable.path);
    file.set_rows(dataset, rows.flushed + rows.buffered);
    if (rows.in_working < rows.flushed) {
      if (!published) published.emplace(published_, hdf5::Access::read);
      copy_rows(*published, file, series, rows.in_working, rows.flushed);
    }
    if (!series.is_split() && rows.buffered > 0) {
      file.write(dataset, {{rows.flushed}, {rows.buffered}}, rows.values.data());
    }
  }
}

void ResultsWriter::flush() {
  std::vector<hdf5::LocalRange> ranges;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const Series& series = layout_.series[i];
    if (!series.is_split() || rows_[i].buffered == 0) continue;
    ranges.push_back({series.variable.path,
                      series.shares.own.in_rows(rows_[i].flushed, rows_[i].buffered),
                      rows_[i].values});
  }
  const bool is_new = !has_published_ && !has_working_;
  ranks_.on_root([&] {
    secure_working_copy();
    reserve_space(working_, growth_bytes());
  });
  hdf5::write_together(
      ranks_, working_, is_new ? hdf5::Access::create : hdf5::Access::write,
      [&](const hdf5::File& file) {
        if (is_new) reserve_space(working_, growth_bytes());  // creating it gave the room back
        update(file);
      },
      ranges);
  ranks_.on_root([&] {
    // Starts the way to the disk, so that a stop does not find hours of rows still to be synced.
    ::sync_file_range(OpenFile(working_, O_WRONLY).descriptor(), 0, 0, SYNC_FILE_RANGE_WRITE);
  });
  for (Rows& rows : rows_) {
    rows.in_working = rows.flushed += rows.buffered;
    rows.buffered = 0;
    rows.values.clear();
  }
}

void ResultsWriter::exchange_files() {
  finish_file(working_);
  leases_work_ = can_lease(working_);
  // A second name keeps the old file, while results.h5 is never missing.
  const Path finished = std::exchange(working_, unused_working_path());
  has_working_ = has_published_ && link_file(published_, working_);
  try {
    move_file(finished, published_);
  } catch (const SystemError&) {
    discard(finished);
    throw;
  }
  sync_folder(published_.parent_path());
  for (Rows& rows : rows_) std::swap(rows.in_working, rows.in_published);
  std::swap(working_is_laid_out_, published_is_laid_out_);
  working_was_public_ = true;
  has_published_ = true;
}

void ResultsWriter::publish() {
  flush();
  ranks_.on_root([&] { exchange_files(); });
}

}  // namespace alternans::store
