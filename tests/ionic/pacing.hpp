#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "alternans/ionic/descriptions.hpp"
#include "alternans/parallel/errors.hpp"
#include "ionic/reference.hpp"

namespace alternans::ionic {

inline std::unique_ptr<TimedModel> timed(std::unique_ptr<Model> model) {
  return std::unique_ptr<TimedModel>(&dynamic_cast<TimedModel&>(*model.release()));
}

/// The fields of one beat, over the whole grid.
using Beat = std::map<std::string, std::vector<double>>;

/// A tissue's settings, as differences from the defaults.
struct Cells {
  double length = 2;
  Parameters parameters = {};
  Options options = {};
  double dx = 0.02;
  std::string cell = "shiferaw_fox";
  std::map<std::string, Variation> heterogeneity = {};
  double height = 0;  // of a sheet
  std::optional<Region> region = {};
  double depth = 0;  // of a slab
  int axes = 1;

  Cells sheet(double sheet_height, std::optional<Region> stimulated = {}) const {
    Cells changed = *this;
    changed.height = sheet_height;
    changed.region = stimulated;
    changed.axes = 2;
    return changed;
  }
  Cells slab(double slab_height, double slab_depth, std::optional<Region> stimulated = {}) const {
    Cells changed = sheet(slab_height, stimulated);
    changed.depth = slab_depth;
    changed.axes = 3;
    return changed;
  }
  Cells with(const std::string& key, const OptionValue& value) const {
    Cells changed = *this;
    changed.options[key] = value;
    return changed;
  }
  Cells on_grid() const { return with("numerics.front", "grid"); }
  Cells uniform() const { return on_grid().with("numerics.stepper", "uniform"); }
  Cells resolved() const { return with("numerics.front", "resolved"); }
  Cells spaced(double spacing) const {
    Cells changed = *this;
    changed.dx = spacing;
    return changed;
  }

  const ModelDescription& description() const {
    static const std::vector<ModelDescription> all = descriptions();
    return *std::find_if(all.begin(), all.end(),
                         [&](const ModelDescription& model) { return model.cell == cell; });
  }

  ModelSettings settings() const {
    const auto points = [&](double side) { return std::int64_t{std::llround(side / dx) + 1}; };
    ModelSettings all = description().default_settings(
        Grid::of({points(length), points(height), points(depth)}, dx, axes));
    if (axes > 1) all.parameters["fibre_angle"] = 0;
    if (axes > 2) all.parameters["fibre_rotation"] = 0;
    if (parameters.contains("diffusion_across")) all.parameters["diffusion_across"] = 0;
    for (const auto& [name, value] : parameters) all.parameters.at(name) = value;
    if (region) all.stimulus_sites = {{*region}};
    for (const auto& [key, value] : options) all.options.at(key) = value;
    all.heterogeneity = heterogeneity;
    return all;
  }

  std::unique_ptr<TimedModel> create(const Communicator& ranks = Communicator::self()) const {
    return timed(description().create(ranks, settings()));
  }
};

inline const Region corner = {{0, 0.2}, {0, 0.2}};

/// This rank's part of the state of a whole grid.
inline State local_part(const State& whole, const Domain& domain) {
  State state;
  state.add_part("", whole);
  for (auto& [name, values] : state.fields) {
    std::vector<double> own(domain.local_points());
    for (std::int64_t cell = 0; cell < std::ssize(own); ++cell)
      own[cell] = values[domain.point_of(cell)];
    values = own;
  }
  for (auto& [name, table] : state.tables) {
    const EvenShares shares{table.rows, domain.ranks().size()};
    const auto first = table.share.begin() + shares.first_of(domain.ranks().rank()) * table.width;
    table.share = std::vector(first, first + shares.count_of(domain.ranks().rank()) * table.width);
  }
  return state;
}

/// The values of the whole grid, on every rank.
inline std::vector<double> whole_field(const Domain& domain, std::span<const double> own) {
  return domain.ranks().concatenate(domain.gather(own));
}

/// Adds to `beats` those that are finished.
inline void collect(TimedModel& model, std::vector<Beat>& beats) {
  while (model.next_result()) {
    Beat& beat = beats.emplace_back();
    for (const char* name : {"c", "a", "apd", "di", "ca_peak", "activation"}) {
      beat[name] = whole_field(model.domain(), model.field(name));
    }
  }
}

/// Paces one beat, and adds to `beats` those that it finishes.
inline void pace_once(TimedModel& model, std::vector<Beat>& beats,
                      const TraceListener* listener = nullptr) {
  model.advance(listener);
  collect(model, beats);
}

/// Paces `count` beats, and waits for the last to end.
inline std::vector<Beat> pace(TimedModel& model, std::size_t count) {
  std::vector<Beat> beats;
  for (std::size_t paced = 0; paced < count; ++paced) pace_once(model, beats);
  while (beats.size() < count) {
    model.wait();
    collect(model, beats);
  }
  return beats;
}

inline std::vector<Beat> pace(const Cells& cells, std::size_t count) {
  return pace(*cells.create(), count);
}

/// The beats before any failure. The first of them take their waits from `bcls`.
inline std::vector<Beat> beats_of(const Cells& cells, std::size_t count,
                                  const std::vector<double>& bcls = {}) {
  const auto model = cells.create();
  const Parameters usual = cells.settings().parameters;
  std::vector<Beat> beats;
  try {
    for (std::size_t paced = 0; beats.size() < count; ++paced) {
      Parameters parameters = usual;
      if (paced < bcls.size()) parameters.at("bcl") = bcls[paced];
      model->set_parameters(parameters);
      pace_once(*model, beats);
    }
  } catch (const SimulationFailure&) {
    return beats;
  }
  beats.resize(count);
  return beats;
}

/// The worst errors: relative, but in ms for the APD. NaN is the worst of all.
struct Errors {
  double activation = 0;
  double apd = 0;
  double ca_peak = 0;

  void add(const Beat& beat, std::size_t cell, double x, double true_activation, double true_apd,
           double true_peak) {
    const auto raise = [](double& worst, double error) {
      worst = std::max(worst, std::fmin(std::abs(error), infinity));  // fmin drops a NaN
    };
    if (x >= 0.4) raise(activation, beat.at("activation")[cell] / true_activation - 1);
    raise(apd, beat.at("apd")[cell] - true_apd);
    raise(ca_peak, beat.at("ca_peak")[cell] / true_peak - 1);
  }
};

inline Errors errors(const std::vector<Beat>& found, const std::vector<Beat>& truth, double dx) {
  Errors worst;
  for (std::size_t n = 0; n < truth.size(); ++n) {
    const Beat& beat = truth[n];
    for (std::size_t cell = 0; cell < beat.at("apd").size(); ++cell) {
      worst.add(found.at(n), cell, static_cast<double>(cell) * dx, beat.at("activation")[cell],
                beat.at("apd")[cell], beat.at("ca_peak")[cell]);
    }
  }
  return worst;
}

/// Its reference values are those of the grid.
inline const Cells reference_cable = Cells{2, {{"bcl", 330}, {"tau_j_scale", 9}}}.on_grid();
inline constexpr std::size_t reference_beats = 10;

/// Against those beats of the reference cable that `found` has.
inline Errors reference_errors(const std::vector<Beat>& found) {
  Errors worst;
  for (const auto& [beat, x, activation, apd, ca_peak] : reference::shiferaw_fox_cable) {
    if (beat > std::ssize(found)) continue;
    worst.add(found[beat - 1], std::lround(x / reference_cable.dx), x, activation, apd, ca_peak);
  }
  return worst;
}

inline const Cells continuum_cable = {2, {{"bcl", 330}, {"u", 10.2}, {"tau_j_scale", 9}}};
inline constexpr std::size_t continuum_beats = 6;

/// Against the continuum's reference, with travel times in place of activation times.
inline Errors continuum_errors(std::vector<Beat> found, double dx) {
  for (Beat& beat : found) {
    const double start = beat.at("activation")[std::lround(0.5 / dx)];
    for (double& time : beat.at("activation")) time -= start;
  }
  Errors worst;
  for (const auto& [beat, x, travel, apd, ca_peak] : reference::continuum) {
    worst.add(found.at(beat - 1), std::lround(x / dx), x, travel, apd, ca_peak);
  }
  return worst;
}

}  // namespace alternans::ionic
