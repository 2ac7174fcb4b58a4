#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "alternans/analysis/pattern.hpp"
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
  /// Adds a row to each series along an axis, in the layout's order: first those with one number,
  /// and then those of which each rank has a part.
  void add_row(const std::string& axis, std::initializer_list<double> numbers,
               const std::vector<std::span<const double>>& parts = {});
  void record_failure(const Step& step, std::int64_t beat, const std::string& failure);
  /// Completes the last row of summary.csv, once a sheet or slab has finished.
  void record_last_census(double count);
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
    std::int64_t values_in_row = 0;  // the most that any rank holds
  };

  /// Adds the first of a row's values, which the root stores. Returns the next series.
  std::size_t begin_row(const std::string& axis, std::span<const double> values);
  void record_nodes(const Pattern& pattern);
  void flush_if_full();
  void write_summary(store::Durable durable);
  void fill_new_series(const store::Reader& reader, std::vector<std::int64_t>& rows);
  void restore_summary(const store::Reader& reader, std::int64_t records);

  const Assignment& assignment_;
  Domain domain_;
  store::ResultsWriter results_;
  std::vector<FieldSpec> fields_;
  std::vector<std::string> changed_;
  std::map<std::string, Axis> axes_;
  std::int64_t values_in_memory_ = 0;  // at most, on any rank
  std::string summary_;                // not yet written; on the root
  bool has_summary_file_ = false;

  // The last record, which an extension of the last hold may have to take back.
  std::int64_t last_beat_ = 0;
  std::int64_t last_nodes_ = 0;
  std::int64_t last_vertices_ = 0;
  bool last_ends_step_ = false;
};

}  // namespace alternans
