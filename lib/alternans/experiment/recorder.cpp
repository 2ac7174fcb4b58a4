#include "alternans/experiment/recorder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "alternans/experiment/analysis_quantities.hpp"
#include "alternans/experiment/results_layout.hpp"
#include "alternans/experiment/summary.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/xdmf.hpp"

namespace alternans {
namespace {

constexpr std::int64_t values_per_rank = 1 << 18;  // held in memory at most: 2 MiB
constexpr std::int64_t rows_per_read = 4096;

std::string rows_counter(const std::string& axis) {
  return "stored_" + axis + "s";
}

/// The value of a series in records from before the program stored it.
double earlier_value(const std::filesystem::path& path, const Experiment& experiment) {
  if (path.parent_path() == "/parameters")
    return experiment.settings.parameters.at(path.filename());
  for (const auto& [name, value] : to_row(Pattern::blank(experiment.settings.grid))) {
    const auto* number = std::get_if<double>(&value);
    if (number != nullptr && path == "/analysis/" + name) return *number;
  }
  return undefined;
}

}  // namespace

Recorder::Recorder(const Assignment& assignment, const Domain& domain)
    : assignment_(assignment),
      domain_(domain),
      results_(assignment.ranks, assignment.folder, paced_layout(assignment.experiment, domain)),
      fields_(fields_of(assignment.experiment)),
      changed_(changed_parameters(assignment.experiment)),
      summary_(summary_header(assignment)) {
  const std::vector<store::Series>& series = results_.layout().series;
  for (std::size_t i = 0; i < series.size(); ++i) {
    Axis& axis = axes_.try_emplace(series[i].variable.axes.front(), Axis{i}).first->second;
    axis.values_in_row += store::product(series[i].shares.own.count);
  }
  for (auto& [name, axis] : axes_) axis.values_in_row = domain_.ranks().max(axis.values_in_row);
}

void Recorder::record(const Model& model, const Step& step, const Parameters& parameters,
                      const Pattern& pattern) {
  last_beat_ = pattern.beat;
  last_ends_step_ = pattern.beat == step.last_beat;

  std::size_t series = begin_row(
      "record", std::array{static_cast<double>(pattern.beat), static_cast<double>(step.stage),
                           static_cast<double>(step.step), last_ends_step_ ? 1.0 : 0.0});
  for (const FieldSpec& field : fields_) results_.append(series++, model.field(field.name));
  if (const auto* timed = dynamic_cast<const TimedModel*>(&model)) {
    results_.append(series++, timed->timing().start);
    results_.append(series++, timed->timing().wait);
  }
  for (const std::string& name : changed_) results_.append(series++, parameters.at(name));
  const Row analysis = analysis_of(pattern, domain_.grid());
  for (const auto& column : analysis) {
    const auto* number = std::get_if<double>(&column.second);
    results_.append(series++, number != nullptr ? *number : static_cast<double>(pattern.regime));
  }
  record_nodes(pattern);
  if (last_ends_step_) {
    StepEnd end{step.stage, step.step, pattern.beat, analysis};
    for (const std::string& name : summary_fields(assignment_.experiment))
      end.fields.push_back(domain_.gather(model.field(name)));
    if (domain_.ranks().is_root()) summary_ += summary_lines(assignment_, end);
    if (domain_.grid().is_population)
      values_in_memory_ += domain_.grid().points * std::ssize(end.fields);
  }
  // Only the root has nodal lines and surfaces, and all ranks must flush together.
  if (!domain_.grid().is_cable()) values_in_memory_ = domain_.ranks().max(values_in_memory_);
  flush_if_full();
}

void Recorder::add_row(const std::string& axis, std::initializer_list<double> numbers,
                       const std::vector<std::span<const double>>& parts) {
  std::size_t series = begin_row(axis, numbers);
  for (const std::span<const double> part : parts) results_.append(series++, part);
  flush_if_full();
}

std::size_t Recorder::begin_row(const std::string& axis, std::span<const double> values) {
  Axis& rows = axes_.at(axis);
  ++rows.rows;
  values_in_memory_ += rows.values_in_row;
  std::size_t series = rows.first_series;
  for (const double value : values) results_.append(series++, value);
  return series;
}

void Recorder::record_nodes(const Pattern& pattern) {
  const auto beat = static_cast<double>(pattern.beat);
  last_nodes_ = std::ssize(pattern.nodes);
  last_vertices_ = 0;
  for (const Node& node : pattern.nodes) {
    std::vector<double> values = node_values(node, domain_.grid());
    values.insert(values.begin(), beat);
    begin_row("node", values);
    for (const auto [x, y] : node.vertices) begin_row("vertex", std::array{beat, x, y});
    last_vertices_ += std::ssize(node.vertices);
  }
}

void Recorder::record_failure(const Step& step, std::int64_t beat, const std::string& failure) {
  summary_ += summary_lines(
      assignment_,
      {step.stage, step.step, beat, to_row(Pattern::blank(domain_.grid())), {}, failure});
}

// restore() writes the summary anew, so an extended run keeps no trace of this.
void Recorder::record_last_census(double count) {
  write_summary(store::Durable::no);
  domain_.ranks().on_root([&] {
    const store::Path path = assignment_.folder / store::names::summary;
    const std::string summary = store::read_text(path).value_or("");
    if (!summary.ends_with(",,\n")) throw SystemError(path.string() + " lacks its last row");
    store::replace_text(path, with_last_census(summary, count), store::Durable::no);
  });
}

void Recorder::flush_if_full() {
  if (values_in_memory_ < values_per_rank) return;
  results_.flush();
  write_summary(store::Durable::no);
}

std::vector<std::string> Recorder::publish() {
  results_.publish();
  write_summary(store::Durable::yes);
  const Grid& grid = domain_.grid();
  std::vector<std::string> taken;
  if (grid.is_cable()) return taken;
  const auto describe = [&](const char* name, const std::string& group, const std::string& times,
                            const std::vector<FieldSpec>& fields) {
    store::FieldSeries series{group + times, {}};
    for (const FieldSpec& field : fields) series.fields.push_back(group + field.name);
    if (auto file = store::write_xdmf(assignment_.folder / name, grid, series))
      taken.push_back(*file);
  };
  domain_.ranks().on_root([&] {
    describe(store::names::records_xdmf, "/", "beat", fields_);
    if (assignment_.experiment.traces.beats.empty()) return;
    describe(store::names::snapshots_xdmf, frames_group(grid), "time",
             traced_variables(assignment_.experiment));
  });
  return taken;
}

void Recorder::write_summary(store::Durable durable) {
  domain_.ranks().on_root([&] {
    const auto write = has_summary_file_ ? store::append_text : store::replace_text;
    write(assignment_.folder / store::names::summary, summary_, durable);
  });
  has_summary_file_ = true;
  summary_.clear();
  values_in_memory_ = 0;
}

void Recorder::save(State& state) const {
  for (const auto& [name, axis] : axes_) state.counters[rows_counter(name)] = axis.rows;
  state.counters["last_record_beat"] = last_beat_;
  state.counters["last_record_nodes"] = last_nodes_;
  if (last_vertices_ > 0) state.counters["last_record_vertices"] = last_vertices_;
  state.counters["last_record_ends_step"] = last_ends_step_ ? 1 : 0;
}

void Recorder::check_results(const Assignment& assignment, const State& state) {
  const std::filesystem::path path = assignment.folder / store::names::results;
  if (!store::is_present(path)) throw SystemError(path.string() + " is missing");
  const store::Reader reader(path);
  // An extension may have done so already; restore() checks each dataset.
  const bool takes_back_last = state.counter("last_record_ends_step") != 0;
  const Experiment& experiment = assignment.experiment;
  const store::Layout layout = paced_layout(experiment, Domain::whole(experiment.settings.grid));
  for (const auto& [axis, scale] : layout.scales) {
    std::int64_t wanted = state.counter_or(rows_counter(axis), 0);
    if (takes_back_last) {
      if (axis == "record") wanted -= 1;
      if (axis == "node") wanted -= state.counter("last_record_nodes");
      if (axis == "vertex") wanted -= state.counter_or("last_record_vertices", 0);
    }
    if (reader.rows(scale).value_or(0) < wanted) {
      throw SystemError(fmt::format("{} has fewer {}s than the {} that were written", path.string(),
                                    axis, wanted));
    }
  }
}

void Recorder::restore(const State& state, const Schedule& schedule) {
  for (auto& [name, axis] : axes_) axis.rows = state.counter_or(rows_counter(name), 0);
  last_beat_ = state.counter("last_record_beat");
  last_nodes_ = state.counter("last_record_nodes");
  last_vertices_ = state.counter_or("last_record_vertices", 0);
  last_ends_step_ = state.counter("last_record_ends_step") != 0;

  bool clears_last_end = false;
  if (last_ends_step_ && last_beat_ == schedule.paced() &&
      schedule.present().last_beat > last_beat_) {
    last_ends_step_ = false;
    clears_last_end = last_beat_ % assignment_.experiment.output_every == 0;
    if (!clears_last_end) {
      axes_["record"].rows -= 1;
      axes_["node"].rows -= last_nodes_;
      if (last_vertices_ > 0) axes_["vertex"].rows -= last_vertices_;
    }
  }
  std::vector<std::int64_t> rows;
  for (const store::Series& series : results_.layout().series) {
    rows.push_back(axes_[series.variable.axes.front()].rows);
  }
  const Axis& records = axes_["record"];
  if (clears_last_end) {
    const std::size_t ends_step = records.first_series + 3;
    rows[ends_step] -= 1;
    results_.append(ends_step, 0.0);
  }
  domain_.ranks().on_root([&] {
    const store::Reader reader(assignment_.folder / store::names::results);
    fill_new_series(reader, rows);
    restore_summary(reader, records.rows - (clears_last_end ? 1 : 0));
  });
  // A field that an earlier release did not measure has no values so far.
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    const std::size_t series = records.first_series + 4 + k;
    rows[series] = domain_.ranks().min(rows[series]);
    for (std::int64_t row = rows[series]; row < records.rows; ++row)
      results_.append(series, std::vector(domain_.local_points(), undefined));
  }
  results_.resume(rows);
}

// Appended stages may change parameters that the earlier records did not store, and a later release
// may have more columns.
void Recorder::fill_new_series(const store::Reader& reader, std::vector<std::int64_t>& rows) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const store::Series& series = results_.layout().series[i];
    const std::filesystem::path path = series.variable.path;
    const std::optional<std::int64_t> stored = reader.rows(path);
    if (stored.value_or(0) >= rows[i]) continue;
    if (!stored && path.parent_path() == "/" && find_biomarker(path.filename().string())) {
      rows[i] = 0;
      continue;
    }
    if (stored || series.is_split()) {
      throw SystemError(fmt::format("{} lacks rows of {}",
                                    (assignment_.folder / store::names::results).string(),
                                    path.string()));
    }
    const double value =
        series.variable.is_integer ? 0 : earlier_value(path, assignment_.experiment);
    for (; rows[i] > 0; --rows[i]) results_.append(i, value);
  }
}

void Recorder::restore_summary(const store::Reader& reader, std::int64_t records) {
  Row analysis = analysis_of(Pattern::blank(domain_.grid()), domain_.grid());
  for (std::int64_t first = 0; first < records; first += rows_per_read) {
    const std::int64_t count = std::min(rows_per_read, records - first);
    const auto read = [&](const std::string& path) {
      return reader.rows(path) ? reader.read(path, first, count)
                               : std::vector(count, earlier_value(path, assignment_.experiment));
    };
    const auto beats = read("/beat"), stages = read("/stage"), steps = read("/step");
    const auto ends = read("/ends_step");
    std::vector<std::vector<double>> columns;
    for (const auto& column : analysis) columns.push_back(read("/analysis/" + column.first));
    for (std::int64_t row = 0; row < count; ++row) {
      if (ends[row] == 0) continue;
      for (std::size_t column = 0; column < columns.size(); ++column) {
        auto& cell = analysis[column].second;
        if (std::holds_alternative<double>(cell)) {
          cell = columns[column][row];
        } else {
          cell = to_string(static_cast<Regime>(columns[column][row]));
        }
      }
      StepEnd end{std::llround(stages[row]), std::llround(steps[row]), std::llround(beats[row]),
                  analysis};
      for (const std::string& name : summary_fields(assignment_.experiment))
        end.fields.push_back(reader.rows("/" + name) ? reader.read("/" + name, first + row, 1)
                                                     : std::vector{undefined});
      summary_ += summary_lines(assignment_, end);
    }
  }
}

}  // namespace alternans
