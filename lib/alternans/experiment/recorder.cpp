#include "alternans/experiment/recorder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "alternans/experiment/results_layout.hpp"
#include "alternans/experiment/summary.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

constexpr std::int64_t values_per_rank = 1 << 18;  // held in memory at most: 2 MiB
constexpr std::int64_t rows_per_read = 4096;

/// Each axis that can grow, with its scale.
constexpr std::array<std::pair<const char*, const char*>, 6> growing_axes{
    {{"record", "/beat"},
     {"node", "/analysis/node/beat"},
     {"sample", "/traces/points/time"},
     {"frame", "/traces/cable/time"},
     {"ecg_sample", "/ecg/time"},
     {"ecg_beat", "/ecg/alternans/beat"}}};

std::string rows_counter(const std::string& axis) {
  return "stored_" + axis + "s";
}

/// Earlier releases had fewer axes.
std::int64_t stored_rows(const State& state, const std::string& axis) {
  return state.counters.contains(rows_counter(axis)) ? state.counter(rows_counter(axis)) : 0;
}

/// The value of a series in records from before the program stored it.
double earlier_value(const std::filesystem::path& path, const Experiment& experiment) {
  if (path.parent_path() == "/parameters")
    return experiment.settings.parameters.at(path.filename());
  for (const auto& [name, value] : to_row(Pattern{})) {
    const auto* number = std::get_if<double>(&value);
    if (number != nullptr && path == "/analysis/" + name) return *number;
  }
  return undefined;
}

}  // namespace

Recorder::Recorder(const Assignment& assignment, const Cable& cable)
    : assignment_(assignment),
      cable_(cable),
      results_(assignment.ranks, assignment.folder,
               paced_layout(assignment.experiment,
                            {cable.grid().points, cable.begin(), cable.local_points()})),
      changed_(changed_parameters(assignment.experiment)),
      summary_(summary_header(assignment)),
      listener_{assignment.experiment.traces.interval,
                [this](double time, const auto& variables) { receive_trace(time, variables); }},
      traced_points_(traced_points(assignment.experiment)),
      traced_beats_(assignment.experiment.traces.beats) {
  const std::vector<store::Series>& series = results_.layout().series;
  for (std::size_t i = 0; i < series.size(); ++i) {
    axes_.try_emplace(series[i].variable.axes.front(), Axis{i});
  }
  for (const auto& axis : growing_axes) axes_.try_emplace(axis.first);
  std::sort(traced_beats_.begin(), traced_beats_.end());
}

void Recorder::record(const Model& model, const Step& step, const Parameters& parameters,
                      const Pattern& pattern) {
  const std::vector<FieldSpec>& fields = assignment_.experiment.model->fields;
  last_beat_ = pattern.beat;
  last_nodes_ = std::ssize(pattern.nodes);
  last_ends_step_ = pattern.beat == step.last_beat;

  Axis& records = axes_["record"];
  std::size_t series = records.first_series;
  for (const std::int64_t value :
       {pattern.beat, step.stage, step.step, std::int64_t{last_ends_step_ ? 1 : 0}}) {
    results_.append(series++, static_cast<double>(value));
  }
  for (const FieldSpec& field : fields) results_.append(series++, model.field(field.name));
  if (assignment_.experiment.model->is_timed()) {
    results_.append(series++, model.timing().start);
    results_.append(series++, model.timing().wait);
  }
  for (const std::string& name : changed_) results_.append(series++, parameters.at(name));
  const Row analysis = to_row(pattern);
  for (const auto& column : analysis) {
    const auto* number = std::get_if<double>(&column.second);
    results_.append(series++, number != nullptr ? *number : static_cast<double>(pattern.regime));
  }
  ++records.rows;
  std::int64_t root_values = 2 * std::ssize(analysis);

  Axis& nodes = axes_["node"];
  for (const Node& node : pattern.nodes) {
    series = nodes.first_series;
    results_.append(series++, static_cast<double>(pattern.beat));
    for (const double value : node_values(node)) results_.append(series++, value);
    root_values += static_cast<std::int64_t>(series - nodes.first_series);
    ++nodes.rows;
  }

  if (last_ends_step_ && cable_.ranks().is_root()) {
    summary_ += summary_line(assignment_, step.stage, step.step, pattern.beat, analysis);
  }
  count_values(std::ssize(fields) * cable_.grid().points + root_values * cable_.ranks().size());
}

void Recorder::record_ecg(std::int64_t beat, const analysis::EcgStretch& ecg) {
  const std::size_t electrodes = assignment_.experiment.electrodes.size();
  const std::size_t own = cable_.ranks().is_root() ? electrodes : 0;
  Axis& samples = axes_["ecg_sample"];
  for (std::size_t k = 0; k < ecg.times.size(); ++k, ++samples.rows) {
    results_.append(samples.first_series, ecg.times[k]);
    results_.append(samples.first_series + 1, static_cast<double>(beat));
    results_.append(samples.first_series + 2,
                    std::span(ecg.potentials).subspan(k * electrodes, own));
  }
  if (!ecg.t_wave_alternans.empty()) {
    Axis& beats = axes_["ecg_beat"];
    results_.append(beats.first_series, static_cast<double>(beat));
    results_.append(beats.first_series + 1, std::span(ecg.t_wave_alternans).first(own));
    ++beats.rows;
  }
  count_values((std::ssize(ecg.potentials) + 2 * std::ssize(ecg.times)) * cable_.ranks().size());
}

void Recorder::record_failure(const Step& step, std::int64_t beat, const std::string& failure) {
  summary_ += summary_line(assignment_, step.stage, step.step, beat, to_row(Pattern{}), failure);
}

const TraceListener* Recorder::listener_for(std::int64_t beat) {
  traced_beat_ = beat;
  traces_cable_ = std::binary_search(traced_beats_.begin(), traced_beats_.end(), beat);
  return traces_cable_ || !traced_points_.empty() ? &listener_ : nullptr;
}

void Recorder::receive_trace(double time, const std::vector<std::vector<double>>& variables) {
  const auto begin_row = [&](Axis& axis) {
    results_.append(axis.first_series, time);
    results_.append(axis.first_series + 1, static_cast<double>(traced_beat_));
    ++axis.rows;
    return axis.first_series + 2;
  };
  std::int64_t points = 0;
  if (!traced_points_.empty()) {
    std::size_t series = begin_row(axes_["sample"]);
    const store::Split sites = results_.layout().series[series].split;
    std::vector<double> local_values(sites.count);
    for (const std::vector<double>& variable : variables) {
      for (std::int64_t site = 0; site < sites.count; ++site) {
        local_values[site] = variable[traced_points_[sites.begin + site] - cable_.begin()];
      }
      results_.append(series++, local_values);
    }
    points += (sites.total + 1) * cable_.ranks().size();  // one rank may have them all
  }
  if (traces_cable_) {
    std::size_t series = begin_row(axes_["frame"]);
    for (const std::vector<double>& variable : variables) results_.append(series++, variable);
    points += cable_.grid().points;
  }
  count_values(points * std::ssize(variables));
}

void Recorder::count_values(std::int64_t values) {
  values_in_memory_ += values;
  if (values_in_memory_ < values_per_rank * cable_.ranks().size()) return;
  results_.flush();
  write_summary(store::Durable::no);
}

void Recorder::publish() {
  results_.publish();
  write_summary(store::Durable::yes);
}

void Recorder::write_summary(store::Durable durable) {
  cable_.ranks().on_root([&] {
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
  state.counters["last_record_ends_step"] = last_ends_step_ ? 1 : 0;
}

void Recorder::check_results(const std::filesystem::path& folder, const State& state) {
  const std::filesystem::path path = folder / store::names::results;
  if (!store::is_present(path)) throw SystemError(path.string() + " is missing");
  const store::Reader reader(path);
  // An extension may have done so already; restore() checks each dataset.
  const bool takes_back_last = state.counter("last_record_ends_step") != 0;
  for (const auto& [axis, scale] : growing_axes) {
    std::int64_t wanted = stored_rows(state, axis);
    if (takes_back_last) {
      if (axis == std::string_view("record")) wanted -= 1;
      if (axis == std::string_view("node")) wanted -= state.counter("last_record_nodes");
    }
    if (reader.rows(scale).value_or(0) < wanted) {
      throw SystemError(fmt::format("{} has fewer {}s than the {} that were written", path.string(),
                                    axis, wanted));
    }
  }
}

void Recorder::restore(const State& state, const Schedule& schedule) {
  for (auto& [name, axis] : axes_) axis.rows = stored_rows(state, name);
  last_beat_ = state.counter("last_record_beat");
  last_nodes_ = state.counter("last_record_nodes");
  last_ends_step_ = state.counter("last_record_ends_step") != 0;

  bool clears_last_end = false;
  if (last_ends_step_ && last_beat_ == schedule.paced() &&
      schedule.present().last_beat > last_beat_) {
    last_ends_step_ = false;
    clears_last_end = last_beat_ % assignment_.experiment.output_every == 0;
    if (!clears_last_end) {
      axes_["record"].rows -= 1;
      axes_["node"].rows -= last_nodes_;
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
  cable_.ranks().on_root([&] {
    const store::Reader reader(assignment_.folder / store::names::results);
    fill_new_series(reader, rows);
    restore_summary(reader, records.rows - (clears_last_end ? 1 : 0));
  });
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
  Row analysis = to_row(Pattern{});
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
      summary_ += summary_line(assignment_, static_cast<std::int64_t>(stages[row]),
                               static_cast<std::int64_t>(steps[row]),
                               static_cast<std::int64_t>(beats[row]), analysis);
    }
  }
}

}  // namespace alternans
