#include <fmt/format.h>

#include <cmath>

#include "alternans/experiment/measure.hpp"
#include "alternans/experiment/results_layout.hpp"
#include "alternans/input/footprint.hpp"

namespace alternans::measures {
namespace {

void lay_out_excitation(const Experiment& experiment, const Domain& domain, store::Layout& layout) {
  const Grid& grid = domain.grid();
  if (experiment.activations != "none") {
    add_table("layer", "/activations/", {{"paced", "1", "beat being paced", {}, true}}, layout);
    for (const FieldSpec& spec : ActivationLayer::specs()) {
      layout.series.push_back(
          {{"/activations/" + spec.name, spec.units, spec.meaning, field_axes(grid, "layer")},
           1,
           store::Shares::of(domain)});
    }
  }
  const std::string& length = experiment.model->length_units;
  const store::Variable time{"time", "ms", "time since the start", {}};
  if (grid.is_slab()) {
    add_table("census", "/filaments/census/",
              {time,
               {"count", "1", "number of filaments", {}, true},
               {"length", length, "length of all filaments", {}}},
              layout);
    add_table("filament", "/filaments/",
              {time,
               {"length", length, "length of the filament", {}},
               {"is_closed", "1", "whether the filament is a ring", {}, true},
               {"vertices", "1", "number of its vertices", {}, true}},
              layout);
    add_table("filament_vertex", "/filaments/vertex/",
              {time,
               {"x", length, "position on a filament", {}},
               {"y", length, "position on a filament", {}},
               {"z", length, "position on a filament", {}}},
              layout);
    return;
  }
  add_table("census", "/tips/census/", {time, {"count", "1", "number of spiral tips", {}, true}},
            layout);
  add_table("tip", "/tips/",
            {time,
             {"id", "1", "identity of the tip", {}, true},
             {"x", length, "position of the tip", {}},
             {"y", length, "position of the tip", {}},
             {"chirality", "1", "1 if the wave turns anticlockwise, and -1 if not", {}, true}},
            layout);
}

/// Records each action potential of a sheet or slab, and its spiral tips or filaments.
class ExcitationObserver final : public Observer {
 public:
  using Observer::Observer;

  void after_interval(double /*start*/) override { record(false); }
  void after_wait() override { record(false); }

  void finish(bool is_complete) override {
    record(true);
    if (!is_complete) return;
    run_.recorder.record_last_census(latest_count_);
    if (!(latest_count_ > 0) || !is_root()) return;
    run_.supervisor.inform(fmt::format("{} at the end: {}",
                                       domain().grid().is_slab() ? "filaments" : "spiral tips",
                                       latest_count_));
  }

  void save(State& state) const override {
    if (latest_count_ >= 0) state.counters["last_census"] = std::llround(latest_count_);
  }
  void restore(const State& state) override {
    if (!state.counters.contains("last_census")) return;
    latest_count_ = static_cast<double>(state.counter("last_census"));
  }

 private:
  void record(bool is_last) {
    const Excitation excitation = dynamic_cast<TimedModel&>(run_.model).take_excitation(is_last);
    for (const ActivationLayer& layer : excitation.activations) {
      run_.recorder.add_row("layer", {static_cast<double>(run_.schedule.paced())}, layer.fields());
    }
    for (const TipCensus& census : excitation.censuses) {
      latest_count_ = static_cast<double>(census.tips.size() + census.filaments.size());
      domain().grid().is_slab() ? record_filaments(census) : record_tips(census);
    }
  }

  void record_tips(const TipCensus& census) {
    run_.recorder.add_row("census", {census.time, latest_count_});
    for (const Tip& tip : census.tips) {
      run_.recorder.add_row("tip", {census.time, static_cast<double>(tip.id), tip.x, tip.y,
                                    static_cast<double>(tip.chirality)});
    }
  }

  void record_filaments(const TipCensus& census) {
    double length = 0;
    for (const Filament& filament : census.filaments) {
      length += filament.length;
      run_.recorder.add_row("filament",
                            {census.time, filament.length, filament.is_closed ? 1.0 : 0.0,
                             static_cast<double>(filament.vertices.size())});
      for (const auto [x, y, z] : filament.vertices) {
        run_.recorder.add_row("filament_vertex", {census.time, x, y, z});
      }
    }
    run_.recorder.add_row("census", {census.time, latest_count_, length});
  }

  double latest_count_ = undefined;
};

Measure::RowCounts count_excitation_rows(const Experiment& experiment,
                                         const ProtocolTotals& totals) {
  const double layers_in_beat = experiment.activations == "all" ? 1.3 : 0;
  const double censuses = totals.duration / census_interval;
  return {{"layer", totals.rests / spiral_period +
                        layers_in_beat * static_cast<double>(total_beats(experiment))},
          {"census", censuses},
          {"tip", censuses},
          {"filament", censuses},
          {"filament_vertex", 2 * censuses * static_cast<double>(experiment.settings.grid.layers)}};
}

}  // namespace

const Measure excitation = {
    [](const Experiment& experiment) { return !experiment.activations.empty(); },
    make<ExcitationObserver>, lay_out_excitation, count_excitation_rows};

}  // namespace alternans::measures
