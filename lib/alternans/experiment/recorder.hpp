#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "alternans/analysis/pattern.hpp"
#include "alternans/analysis/pseudo_ecg.hpp"
#include "alternans/experiment/assignment.hpp"
#include "alternans/experiment/schedule.hpp"
#include "alternans/model/model.hpp"
#include "alternans/store/reader.hpp"
#include "alternans/store/results.hpp"

namespace alternans {

/// Turns a paced run's beats into results.h5 and summary.csv, in bounded memory. All but the const
/// members are collective.
class Recorder {
 public:
  Recorder(const Assignment& assignment, const Domain& domain);

  /// Records the model's present result.
  void record(const Model& model, const Step& step, const Parameters& parameters,
              const Pattern& pattern);
  /// Of this beat, or of a rest after it.
  void record_ecg(std::int64_t beat, const analysis::EcgSegment& ecg);
  void record_t_wave_alternans(std::int64_t beat, std::span<const double> sizes);
  /// Of a sheet or slab, in this beat or after it.
  void record_excitation(std::int64_t beat, const Excitation& excitation);
  void record_failure(const Step& step, std::int64_t beat, const std::string& failure);
  /// What the model is to tell of this beat, if anything.
  const TraceListener* listener_for(std::int64_t beat);
  /// Makes all that has been recorded visible and durable. On the root, it returns the files
  /// for ParaView that it could not write, because somebody else's have their names.
  std::vector<std::string> publish();
  void close() { results_.drop_working_copy(); }

  /// Stores how much has been recorded.
  void save(State& state) const;
  /// Throws SystemError unless results.h5 holds all that `state` counts. Does not communicate.
  static void check_results(const Assignment& assignment, const State& state);
  /// Drops what was recorded after save(), and makes the rest what `schedule`'s protocol, which
  /// may be an extended one, would have given.
  void restore(const State& state, const Schedule& schedule);

 private:
  /// The series that grow along one axis, which stand together in the layout.
  struct Axis {
    std::size_t first_series = 0;
    std::int64_t rows = 0;
  };

  /// Adds the first of a row's values, which the root stores. Returns the next series.
  std::size_t add_row(const std::string& axis, std::span<const double> values);
  /// Returns the number of values.
  std::int64_t record_nodes(const Pattern& pattern);
  /// A variable at the traced points that this rank stores.
  std::vector<double> at_sites(const std::vector<double>& variable) const;
  void receive_trace(double time, const std::vector<std::vector<double>>& variables);
  /// Flushes once the ranks hold enough. `values` counts those of all ranks.
  void count_values(std::int64_t values);
  void write_summary(store::Durable durable);
  void fill_new_series(const store::Reader& reader, std::vector<std::int64_t>& rows);
  void restore_summary(const store::Reader& reader, std::int64_t records);

  const Assignment& assignment_;
  Domain domain_;
  store::ResultsWriter results_;
  std::vector<std::string> changed_;
  std::map<std::string, Axis> axes_;
  std::int64_t values_in_memory_ = 0;
  std::string summary_;  // not yet written; on the root
  bool has_summary_file_ = false;

  // The last record, which an extension of the last hold may have to take back.
  std::int64_t last_beat_ = 0;
  std::int64_t last_nodes_ = 0;
  std::int64_t last_vertices_ = 0;
  bool last_ends_step_ = false;

  TraceListener listener_;
  std::vector<std::int64_t> traced_points_;
  std::vector<std::int64_t> traced_cells_;  // those of them that this rank has
  std::vector<std::int64_t>
      gathered_sites_;  // on the root: whose values come from the ranks in turn
  std::vector<std::int64_t> traced_beats_;
  std::int64_t traced_beat_ = 0;
  bool traces_all_ = false;
};

}  // namespace alternans
