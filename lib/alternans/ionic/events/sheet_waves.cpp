#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "alternans/ionic/events/ancestry.hpp"
#include "alternans/ionic/events/tips.hpp"
#include "alternans/ionic/events/wave_tracker.hpp"

// On a sheet, each action potential descends from a stimulus or from none. The first of a
// stimulus's descendants at a point belongs to its beat, and all others are extra. A wave is over
// once those of its beat have ended.
namespace alternans::ionic {
namespace {

class SheetWaves final : public WaveTracker {
 public:
  SheetWaves(const SheetGeometry& geometry, Detector& detector, const WaveRules& rules)
      : WaveTracker(geometry.domain(), detector, rules),
        domain_(geometry.domain()),
        cells_(geometry.cells()),
        firings_(geometry, reach_in_cells(domain_.grid(), rules)),
        tracks_(rules.passive_reach),
        latest_firing_(cells_, undefined),
        latest_origin_(cells_, undefined),
        ongoing_(cells_, none) {}

  Wave retire_oldest() override {
    Wave wave = WaveTracker::retire_oldest();
    wave.measured.append(measured_.front());
    measured_.pop_front();
    wave.progress.extra_activations = std::exchange(extra_activations_, 0);
    return wave;
  }

  std::int64_t tips() const override { return std::ssize(tracks_.latest()); }

  Excitation take_excitation(bool is_last, double now) override {
    if (is_last) {
      begin_layers();
      for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
        std::size_t layer = first_layer_;
        const ActionPotential* potential = detector_.ongoing(cell);
        if (potential == nullptr || ongoing_[cell] == none) continue;
        keep(cell, {.activation = potential->activation}, now, layer);
      }
      end_layers();
    }
    return std::exchange(excitation_, {});
  }

  void save(State& state) const override {
    state.counters["oldest_beat"] = oldest_;
    state.counters["extra_activations"] = extra_activations_;
    state.counters["first_extra"] = first_extra_;
    state.counters["censuses"] = censuses_;
    state.fields["latest_firing"] = latest_firing_;
    state.fields["latest_origin"] = latest_origin_;
    state.fields["ongoing_kind"].assign(ongoing_.begin(), ongoing_.end());
    tracks_.save(state);
    for (std::size_t index = 0; index < waves_.size(); ++index) {
      Wave wave = waves_[index];
      wave.progress.frontier = domain_.grid().points;
      wave.measured.append(measured_[index]);
      save_wave(wave, cells_, state);
    }
  }

  void restore(const State& state) override {
    restore_waves(state, 0, cells_);
    if (!state.fields.contains("ongoing_kind")) {  // it beat by itself, and so has no ancestry
      oldest_ = paced() + 1;
      return waves_.clear();
    }
    extra_activations_ = state.counter("extra_activations");
    first_extra_ = state.counter("first_extra");
    censuses_ = state.counter("censuses");
    latest_firing_ = state.field("latest_firing");
    latest_origin_ = state.field("latest_origin");
    std::ranges::transform(state.field("ongoing_kind"), ongoing_.begin(),
                           [](double kind) { return static_cast<Kind>(kind); });
    tracks_.restore(state);
    measured_.clear();
    for (Wave& wave : waves_) {
      measured_.push_back(std::exchange(wave.measured, Spool(store_)).read());
    }
  }

  void renumber() override {
    for (double& origin : latest_origin_) origin -= static_cast<double>(paced());
    WaveTracker::renumber();
    censuses_ = extra_activations_ = 0;
    first_extra_ = nowhere;
  }

 private:
  /// Of an action potential. The numbers are part of the checkpoint format.
  enum Kind : std::uint8_t { none, of_beat, extra };

  /// What this rank finds of a wave in one interval. The least over the ranks counts.
  struct Sighting {
    std::int64_t first_early = nowhere;
    std::int64_t first_hit = nowhere;
    std::int64_t first_stuck = nowhere;
    std::int64_t is_passive = 1;
    std::int64_t has_ended = 1;
  };

  static std::int64_t reach_in_cells(const Grid& grid, const WaveRules& rules) {
    const auto longest = static_cast<double>(std::max(grid.columns(), grid.rows));
    return std::llround(std::clamp(rules.passive_reach / grid.dx, 1.0, longest));
  }

  /// Shows `visit` each action potential that the cell had in the interval, and whether it has
  /// ended.
  template <class Visit>
  void each_potential(std::ptrdiff_t cell, Visit visit) const {
    for (const ActionPotential& potential : detector_.log().of(cell)) visit(potential, true);
    if (const ActionPotential* potential = detector_.ongoing(cell)) visit(*potential, false);
  }
  /// The layer of the first of those.
  std::size_t first_layer_of(std::ptrdiff_t cell) const { return ongoing_[cell] == none ? 1 : 0; }
  template <class Visit>
  void each_cell(Visit visit) const {
    std::ptrdiff_t cell = 0;
    firings_.own().each(
        [&](auto column, auto row) { visit(cell++, firings_.frame().index_of(column, row)); });
  }

  void catch_up(double elapsed, double now) override {
    while (measured_.size() < waves_.size()) measured_.emplace_back(cells_ * measures, undefined);
    list_firings(elapsed);
    std::vector<NumberedStimulus> stimuli;
    for (const Wave& wave : waves_) {
      stimuli.push_back({{wave.pulse, -wave.age}, oldest_ + std::ssize(stimuli)});
    }
    trace_origins(firings_, domain_, stimuli);
    sightings_.assign(waves_.size(), {});
    new_extras_ = 0;
    begin_layers();
    each_cell([&](std::ptrdiff_t cell, std::int64_t place) { assign(cell, place, now); });
    end_layers();
    agree_on_waves();
    if (rules_.goes_on) take_censuses(now);
  }

  void list_firings(double elapsed) {
    std::int64_t depth = 1;
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      auto layers = static_cast<std::int64_t>(first_layer_of(cell));
      each_potential(cell, [&](const ActionPotential&, bool) { ++layers; });
      depth = std::max(depth, layers);
    }
    firings_.clear(domain_.ranks().max(depth));
    each_cell([&](std::ptrdiff_t cell, std::int64_t place) {
      firings_.firing[0][place] = latest_firing_[cell] -= elapsed;
      firings_.end[0][place] = -infinity;
      firings_.origin[0][place] = latest_origin_[cell];
      std::size_t layer = first_layer_of(cell);
      each_potential(cell, [&](const ActionPotential& potential, bool has_ended) {
        firings_.firing[layer][place] = potential.firing;
        double& end = firings_.end[layer++][place];
        end = infinity;
        if (has_ended) end = potential.repolarisation;
      });
    });
    firings_.share(firings_.firing);
    firings_.share(firings_.end);
  }

  /// Its place among the waves, unless it is over.
  std::optional<std::size_t> travelling_wave(double origin) const {
    const double index = origin - static_cast<double>(oldest_);
    if (!(index >= 0) || waves_[static_cast<std::size_t>(index)].progress.is_over != 0) return {};
    return static_cast<std::size_t>(index);
  }

  void assign(std::ptrdiff_t cell, std::int64_t place, double now) {
    std::size_t layer = first_layer_of(cell);
    std::size_t kept_layer = first_layer_;
    each_potential(cell, [&](const ActionPotential& potential, bool has_ended) {
      latest_firing_[cell] = potential.firing;
      latest_origin_[cell] = firings_.origin[layer][place];
      const std::optional<std::size_t> wave = travelling_wave(latest_origin_[cell]);
      if (layer++ > 0) {
        const bool is_first = wave && !is_reached(*wave, cell);
        ongoing_[cell] = is_first ? of_beat : extra;
        if (!is_first) ++new_extras_;
        if (!is_first) note(first_extra_, domain_.point_of(cell));
      }
      if (wave && ongoing_[cell] == of_beat) claim(*wave, cell, potential, has_ended);
      if (!has_ended) return;
      keep(cell, potential, now, kept_layer);
      ongoing_[cell] = none;
    });
    detector_.log().clear(cell);
  }

  bool is_reached(std::size_t wave, std::ptrdiff_t cell) const {
    return !std::isnan(measured_[wave][cell * measures]);
  }

  void claim(std::size_t index, std::ptrdiff_t cell, const ActionPotential& potential,
             bool has_ended) {
    const double age = waves_[index].age;
    std::ranges::copy(measures_of(potential, age), &measured_[index][cell * measures]);
    Sighting& sighting = sightings_[index];
    if (potential.activation + age < 0) note(sighting.first_early, domain_.point_of(cell));
    if (potential.is(ActionPotential::struck) || potential.is(ActionPotential::interrupted)) {
      note(sighting.first_hit, domain_.point_of(cell));
    }
    if (potential.is(ActionPotential::regenerative)) sighting.is_passive = 0;
    if (has_ended) return;
    sighting.has_ended = 0;
    if (detector_.above_since(cell) < -longest_apd) {
      note(sighting.first_stuck, domain_.point_of(cell));
    }
  }

  void agree_on_waves() {
    const Communicator& ranks = domain_.ranks();
    extra_activations_ += ranks.sum(new_extras_);
    first_extra_ = ranks.min(first_extra_);
    // An extra activation counts against the latest wave, so that those before it still make beats.
    if (!waves_.empty() && waves_.back().progress.is_over == 0) {
      note(sightings_.back().first_early, std::exchange(first_extra_, nowhere));
    }
    for (std::size_t index = 0; index < waves_.size(); ++index) {
      Wave& wave = waves_[index];
      WaveProgress& progress = wave.progress;
      if (progress.is_over != 0) continue;
      auto agreed = std::bit_cast<std::array<std::int64_t, 5>>(sightings_[index]);
      ranks.min_each(agreed);
      const auto seen = std::bit_cast<Sighting>(agreed);
      note(progress.first_early, seen.first_early);
      note(progress.first_hit, seen.first_hit);
      note(progress.first_stuck, seen.first_stuck);
      if (seen.is_passive == 0) progress.is_regenerative = 1;
      if (progress.ends_run(rules_.goes_on)) {
        progress.is_over = 1;
      } else if (seen.has_ended != 0 && wave.age >= wave.pulse.duration + latest_response) {
        progress.is_over = 1;
        progress.first_gap = nearest_gap(index);
      }
    }
  }

  std::int64_t nearest_gap(std::size_t index) const {
    const Grid& grid = domain_.grid();
    std::pair nearest(infinity, nowhere);
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      if (is_reached(index, cell)) continue;
      const std::int64_t point = domain_.point_of(cell);
      nearest =
          std::min(nearest, {waves_[index].pulse.region.distance_to(grid.position(point)), point});
    }
    const double least = domain_.ranks().min(nearest.first);
    return domain_.ranks().min(nearest.first == least ? nearest.second : nowhere);
  }

  void begin_layers() { first_layer_ = excitation_.activations.size(); }
  void grow_layers(std::size_t count) {
    while (excitation_.activations.size() < count) {
      const std::vector<double> gaps(cells_, undefined);
      excitation_.activations.push_back({gaps, gaps, gaps, gaps});
    }
  }
  void end_layers() {
    if (rules_.kept == KeptActivations::none) return;
    grow_layers(domain_.ranks().max(std::ssize(excitation_.activations)));
  }

  /// Puts the cell's latest action potential in this `layer`, and moves that on.
  void keep(std::ptrdiff_t cell, const ActionPotential& potential, double now, std::size_t& layer) {
    const bool is_extra = ongoing_[cell] == extra || latest_origin_[cell] < 1;
    if (rules_.kept < (is_extra ? KeptActivations::extra : KeptActivations::all)) return;
    grow_layers(layer + 1);
    ActivationLayer& kept = excitation_.activations[layer++];
    kept.time[cell] = now + potential.activation;
    kept.apd[cell] = potential.duration();
    kept.ca_peak[cell] = rules_.has_calcium ? potential.calcium_peak : undefined;
    kept.beat[cell] = is_extra ? undefined : latest_origin_[cell];
  }

  void take_censuses(double now) {
    const std::int64_t first = censuses_ + 1;
    const auto time_of = [](std::int64_t census) {
      return static_cast<double>(census) * census_interval;
    };
    std::vector<double> times;
    while (time_of(censuses_ + 1) <= now) times.push_back(time_of(++censuses_) - now);
    std::int64_t census = first;
    for (std::vector<Tip>& found : find_tips(firings_, domain_, times)) {
      excitation_.censuses.push_back({time_of(census++), tracks_.follow(std::move(found))});
    }
  }

  Domain domain_;
  std::ptrdiff_t cells_;
  Firings firings_;
  TipTracks tracks_;
  std::deque<std::vector<double>> measured_;  // each Measure of each cell, for each wave
  // Of each cell's latest action potential.
  std::vector<double> latest_firing_;  // [ms] from the present
  std::vector<double> latest_origin_;
  std::vector<Kind> ongoing_;
  std::int64_t extra_activations_ = 0;  // since a wave was last retired
  std::int64_t first_extra_ = nowhere;  // of those that no wave has been blamed for
  std::int64_t censuses_ = 0;
  Excitation excitation_;

  // Scratch of one interval.
  std::vector<Sighting> sightings_;
  std::int64_t new_extras_ = 0;
  std::size_t first_layer_ = 0;
};

}  // namespace

std::unique_ptr<WaveTracker> make_sheet_waves(const SheetGeometry& geometry, Detector& detector,
                                              const WaveRules& rules) {
  return std::make_unique<SheetWaves>(geometry, detector, rules);
}

}  // namespace alternans::ionic
