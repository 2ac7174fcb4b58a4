#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/parallel/communicator.hpp"
#include "alternans/store/files.hpp"
#include "alternans/store/layout.hpp"

namespace alternans::store {

/// Writes a run's results.h5, which is never seen half-written.
///
/// Rows gather in memory and go to a hidden working copy, which publish() renames to results.h5.
/// The file that it replaces becomes the next working copy, and is brought up to date with the
/// rows that it missed. So the cost depends on the new rows alone. Each working copy gets a name
/// of its own, since other hosts may remember what an earlier name meant.
class ResultsWriter {
 public:
  ResultsWriter(Communicator ranks, const Path& folder, Layout layout);
  ~ResultsWriter() { drop_working_copy(); }
  ResultsWriter(const ResultsWriter&) = delete;
  ResultsWriter& operator=(const ResultsWriter&) = delete;

  const Layout& layout() const { return layout_; }

  /// Collective. Goes on from the first `rows[i]` rows of each series in the folder's results.h5.
  void resume(const std::vector<std::int64_t>& rows);

  /// Adds a row to a series with one axis. Only the root need call it.
  void append(std::size_t series, double value);
  /// Adds this rank's local range of a row. All ranks must call it, but it does not communicate.
  void append(std::size_t series, std::span<const double> local_values);

  /// Collective. Moves the rows in memory to the working copy.
  void flush();
  /// Collective. Replaces results.h5 by a file with all the rows so far.
  void publish();
  /// Frees its room, and loses the rows that were not published.
  void drop_working_copy() noexcept;

 private:
  struct Rows {
    std::vector<double> values;  // in memory
    std::int64_t buffered = 0;   // the rows that those make
    std::int64_t flushed = 0;
    std::int64_t in_working = 0;    // that the working copy has right
    std::int64_t in_published = 0;  // and results.h5
  };

  Path unused_working_path() const;
  void secure_working_copy();
  void update(const hdf5::File& file);
  std::int64_t growth_bytes() const;
  void exchange_files();

  Communicator ranks_;
  Path published_;
  Path working_;  // known to the root
  Layout layout_;
  std::vector<Rows> rows_;
  bool has_published_ = false;
  bool has_working_ = false;
  bool working_was_public_ = false;
  bool leases_work_ = false;
  bool working_is_laid_out_ = false;
  bool published_is_laid_out_ = false;
};

}  // namespace alternans::store
