#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/experiment/measure.hpp"
#include "alternans/experiment/results_layout.hpp"

namespace alternans::measures {
namespace {

/// The grid points nearest to `traces.points`, in increasing order and each once.
std::vector<std::int64_t> traced_points(const Experiment& experiment) {
  const Grid& grid = experiment.settings.grid;
  std::vector<std::int64_t> points;
  points.reserve(experiment.traces.points.size());
  for (const Place& place : experiment.traces.points) points.push_back(grid.nearest_point(place));
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

// A rank has a stretch of a cable's sites. The root has all of a sheet's or slab's.
void add_traced_points(const Experiment& experiment, const Domain& domain, store::Layout& layout) {
  const std::vector<std::int64_t> points = traced_points(experiment);
  const Grid& grid = domain.grid();
  const std::int64_t count = std::ssize(points);
  const auto add_constant = [&](store::Variable variable, auto value_at) {
    variable.path.insert(0, "/traces/points/");
    layout.constants.push_back({std::move(variable), {count}, value_at});
  };
  const std::string& units = experiment.model->length_units;
  const std::shared_ptr<const Population>& population = experiment.settings.population;
  if (population)
    add_constant(counted("member", "member", "site"),
                 [=](std::int64_t site) { return population->members[points[site]]; });
  for (int axis = 0; axis < grid.axes && !population; ++axis) {
    add_constant({axis_names[axis], units, "position", {"site"}},
                 [=](std::int64_t site) { return grid.position(points[site])[axis]; });
  }
  store::Shares sites = store::Shares::on_root(count, domain.ranks());
  if (grid.is_cable()) {
    const auto begin = std::ranges::lower_bound(points, domain.box().begin[0]);
    const auto end = std::ranges::lower_bound(points, domain.box().end[0]);
    sites.own = {{begin - points.begin()}, {end - begin}};
  } else {
    add_constant(counted("site", "site", "site"),
                 [](std::int64_t site) { return static_cast<double>(site); });
  }
  layout.scales["site"] = population        ? "/traces/points/member"
                          : grid.is_cable() ? "/traces/points/x"
                                            : "/traces/points/site";
  add_samples(traced_variables(experiment), "/traces/points/", {"sample", "site"}, sites, layout);
}

void lay_out_traces(const Experiment& experiment, const Domain& domain, store::Layout& layout) {
  if (!experiment.traces.points.empty()) add_traced_points(experiment, domain, layout);
  if (experiment.traces.beats.empty()) return;
  add_samples(traced_variables(experiment), frames_group(domain.grid()),
              field_axes(domain.grid(), "frame"), store::Shares::of(domain), layout);
}

/// Records the trace variables at some points in every beat, and everywhere in some beats.
class TraceObserver final : public Observer {
 public:
  explicit TraceObserver(const ObservedRun& run) : Observer(run) {
    std::vector<double> sites;
    for (std::size_t site = 0; site < points_.size(); ++site) {
      const std::optional<std::int64_t> cell = domain().cell_of(points_[site]);
      if (!cell) continue;
      own_cells_.push_back(*cell);
      sites.push_back(static_cast<double>(site));
    }
    for (const double site : domain().ranks().gather(sites))
      gathered_sites_.push_back(std::llround(site));
  }

  const TraceListener* listen(const TraceListener* others) override {
    traces_all_ = std::ranges::binary_search(run_.experiment.traces.beats, run_.schedule.paced());
    listener_.points = std::span(points_).first(traces_all_ ? 0 : points_.size());
    listener_.next = others;
    listener_.cell_variables = run_.experiment.traces.cell_variables;
    return traces_all_ || !points_.empty() ? &listener_ : others;
  }

  void finish(bool is_complete) override {
    const std::vector<std::int64_t>& beats = run_.experiment.traces.beats;
    if (!is_complete || !is_root() || beats.empty() || beats.back() <= run_.schedule.paced())
      return;
    run_.supervisor.warn(fmt::format(
        "beat {} of output.traces.beats was never paced, since the run ended at beat {}",
        beats.back(), run_.schedule.paced()));
  }

 private:
  using Variables = std::vector<std::vector<double>>;

  /// A variable at the traced points that this rank stores.
  std::vector<double> at_sites(const std::vector<double>& variable) const {
    std::vector<double> values;
    values.reserve(own_cells_.size());
    for (const std::int64_t cell : own_cells_) values.push_back(variable[cell]);
    if (domain().grid().is_cable()) return values;
    values = domain().ranks().gather(values);
    std::vector<double> ordered(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) ordered[gathered_sites_[k]] = values[k];
    return ordered;
  }

  void receive(double time, const Variables& variables) {
    const auto add_row = [&](const char* axis, const Variables& values) {
      run_.recorder.add_row(axis, {time, static_cast<double>(run_.schedule.paced())},
                            {values.begin(), values.end()});
    };
    if (traces_all_) add_row("frame", variables);
    if (points_.empty()) return;
    Variables samples;
    for (const std::vector<double>& variable : variables) samples.push_back(at_sites(variable));
    add_row("sample", samples);
  }

  std::vector<std::int64_t> points_ = traced_points(run_.experiment);
  std::vector<std::int64_t> own_cells_;       // those of them that this rank has
  std::vector<std::int64_t> gathered_sites_;  // on the root, in the order in which they arrive
  bool traces_all_ = false;
  TraceListener listener_{run_.experiment.traces.interval,
                          [this](double time, const Variables& all) { receive(time, all); }};
};

}  // namespace

const Measure traces = {
    [](const Experiment& experiment) {
      return !experiment.traces.points.empty() || !experiment.traces.beats.empty();
    },
    make<TraceObserver>, lay_out_traces,
    [](const Experiment&, const ProtocolTotals& totals) {
      return Measure::RowCounts{{"sample", totals.samples}, {"frame", totals.frames}};
    }};

}  // namespace alternans::measures
