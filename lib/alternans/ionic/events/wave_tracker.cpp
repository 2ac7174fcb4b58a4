#include "alternans/ionic/events/wave_tracker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/events/ancestry.hpp"

namespace alternans::ionic {
namespace {

/// A longer cable has more waves in flight, and each has more points. To keep the memory linear in
/// the length, only this many whole waves stay in it.
constexpr std::size_t waves_in_memory = 3;
constexpr std::int64_t no_beat = -(std::int64_t{1} << 50);
constexpr double microsecond = 1e-3;  // [ms]

void note(std::int64_t& first, std::int64_t point) {
  first = std::min(first, point);
}

}  // namespace

WaveTracker::WaveTracker(const Geometry& geometry, Detector& detector, const WaveRules& rules)
    : geometry_(geometry),
      detector_(detector),
      rules_(rules),
      store_(Spool::make_store(waves_in_memory * (1 + measures) * sizeof(double) *
                               domain().local_points())),
      early_(domain().local_points()),
      firings_(domain(), reach_of_ancestry(geometry.grid(), rules.passive_reach)),
      activations_(domain(), rules.kept, rules.has_calcium, rules.passive_reach),
      latest_beat_(domain().local_points(), no_beat),
      latest_firing_(latest_beat_.size(), undefined),
      latest_origin_(latest_firing_),
      ongoing_(latest_beat_.size(), none) {}

void WaveTracker::launch(double age, double start, const Pulse& pulse) {
  waves_.push_back({age, std::exchange(upcoming_, {}), Spool(store_), {start}, pulse});
}

void WaveTracker::pass(double elapsed) {
  for (Wave& wave : waves_) wave.age += elapsed;
  early_.age(elapsed);
  unfollowed_ += elapsed;
}

std::int64_t WaveTracker::travelling() const {
  return std::ranges::count_if(waves_, [](const Wave& wave) { return wave.progress.is_over == 0; });
}

Wave* WaveTracker::travelling_wave(double number) {
  if (!(number >= static_cast<double>(oldest_) && number <= static_cast<double>(paced())))
    return nullptr;
  Wave& wave = waves_[static_cast<std::int64_t>(number) - oldest_];
  return wave.progress.is_over == 0 ? &wave : nullptr;
}

void WaveTracker::follow(double now) {
  const EventLog log = collect();
  list_firings(log);
  if (!rules_.is_unpaced) trace();
  assign_all(log, rules_.is_unpaced, now);
  if (rules_.continues_after_block && !geometry_.grid().is_cable())
    activations_.take_censuses(firings_, now);
}

EventLog WaveTracker::collect() {
  EventLog log = detector_.take_log();
  log.deepen(domain().ranks().max(log.depth()));
  for (EventLog::Layer& layer : log.layers) layer = geometry_.to_domain(std::move(layer));
  return log;
}

void WaveTracker::list_firings(const EventLog& log) {
  firings_.clear(1 + log.depth());
  firings_.each_cell([&](std::ptrdiff_t cell, std::int64_t place, const Index&) {
    firings_.firing[0][place] = latest_firing_[cell] -= unfollowed_;
    firings_.end[0][place] = -infinity;
    firings_.origin[0][place] = latest_origin_[cell];
    std::size_t layer = ongoing_[cell] == none ? 1 : 0;
    log.each_of(cell, [&](const ActionPotential& potential) {
      firings_.firing[layer][place] = potential.firing;
      double& end = firings_.end[layer++][place] = potential.repolarisation;
      if (potential.is(ActionPotential::ongoing)) end = infinity;
    });
  });
  unfollowed_ = 0;
  firings_.share(firings_.firing);
  firings_.share(firings_.end);
}

void WaveTracker::trace() {
  std::vector<NumberedStimulus> stimuli;
  for (const Wave& wave : waves_)
    stimuli.push_back({{wave.pulse, -wave.age}, oldest_ + std::ssize(stimuli)});
  trace_origins(firings_, stimuli, rules_.passive_reach,
                geometry_.is_closed() ? static_cast<double>(paced() + 1) : undefined);
}

// Tissue that beats by itself may start each beat anywhere, or everywhere at once, so there is no
// wave to trace. An action potential is then offered to the next beat that its point lacks, unless
// it fired after the one beyond that began.
double WaveTracker::origin_by_time(std::ptrdiff_t cell, const ActionPotential& potential) {
  auto number = static_cast<double>(std::max(latest_beat_[cell] + 1, oldest_));
  for (; number <= static_cast<double>(paced()); ++number) {
    const Wave* wave = travelling_wave(number);
    if (wave != nullptr &&
        !(rules_.is_unpaced && potential.firing + wave->age >= wave->timing.wait))
      break;
  }
  return number;
}

void WaveTracker::assign_all(const EventLog& log, bool is_by_time, double now) {
  findings_.assign(waves_.size(), {});
  strays_.clear();
  const EventLog early = std::exchange(early_, EventLog(domain().local_points()));
  firings_.each_cell([&](std::ptrdiff_t cell, std::int64_t place, const Index&) {
    const Kind kind = std::exchange(ongoing_[cell], none);
    early.each_of(cell, [&](const ActionPotential& potential) {
      assign(cell, potential, origin_by_time(cell, potential), now);
    });
    ongoing_[cell] = kind;
    std::size_t layer = kind == none ? 1 : 0;
    log.each_of(cell, [&](const ActionPotential& potential) {
      latest_firing_[cell] = potential.firing;
      latest_origin_[cell] =
          is_by_time ? origin_by_time(cell, potential) : firings_.origin[layer++][place];
      assign(cell, potential, latest_origin_[cell], now);
    });
  });
  activations_.end_layers();
  agree_on_waves();
}

void WaveTracker::assign(std::ptrdiff_t cell, const ActionPotential& potential, double origin,
                         double now) {
  const bool has_ended = !potential.is(ActionPotential::ongoing);
  const bool was_extra = ongoing_[cell] == extra;
  Wave* const wave = travelling_wave(origin);
  const bool is_in_time =
      wave != nullptr && (rules_.is_unpaced ? !has_ended || potential.end() + wave->age >= 0
                                            : potential.firing + wave->age >= 0);
  const bool is_of_beat =
      !was_extra && is_in_time && origin > static_cast<double>(latest_beat_[cell]);
  const bool awaits_beat = !was_extra && origin > static_cast<double>(paced());
  ongoing_[cell] = has_ended ? none : is_of_beat || awaits_beat ? of_beat : extra;
  if (awaits_beat) {
    if (has_ended) early_.add(cell, potential);
    return;
  }
  if (has_ended) activations_.add(cell, potential, is_of_beat ? origin : undefined, now);
  if (!is_of_beat) {
    const bool is_stuck = potential.is(ActionPotential::stuck);
    if (was_extra && !is_stuck) return;
    return strays_.push_back(
        {cell, potential.firing, origin, latest_beat_[cell], !was_extra, is_stuck});
  }

  Findings& found = findings_[static_cast<std::int64_t>(origin) - oldest_];
  const auto note_if = [&](bool holds, std::int64_t& first) {
    if (holds) note(first, domain().point_of(cell));
  };
  note_if(!rules_.is_unpaced && potential.activation + wave->age < 0, found.first_early);
  note_if(potential.is(ActionPotential::stimulated) || potential.is(ActionPotential::interrupted),
          found.first_hit);
  note_if(potential.is(ActionPotential::stuck), found.first_stuck);
  note(found.quiet_for, static_cast<std::int64_t>(-potential.firing / microsecond));
  if (potential.is(ActionPotential::regenerative)) found.is_passive = 0;
  if (!has_ended) {
    found.has_ended = 0;
    return;
  }
  wave->add(cell, potential);
  latest_beat_[cell] = static_cast<std::int64_t>(origin);
}

// A stray is in the way of the next wave that its point lacks, if that was still spreading. It is
// counted there, unless it is the echo of a wave that is not over.
void WaveTracker::blame_strays(std::vector<std::int64_t>& least,
                               std::vector<std::int64_t>& counts) {
  const auto was_spreading = [&](std::int64_t index, double time) {
    const Wave& wave = waves_[index];
    const double last_firing = -static_cast<double>(findings_[index].quiet_for) * microsecond;
    return wave.progress.is_over == 0 &&
           time <=
               std::max(last_firing + longest_delay, wave.pulse.end() + latest_response - wave.age);
  };
  for (const Stray& stray : strays_) {
    std::int64_t index = std::max<std::int64_t>(stray.latest_beat + 1 - oldest_, 0);
    while (index < std::ssize(waves_) && !was_spreading(index, stray.firing)) ++index;
    const std::int64_t point = domain().point_of(stray.cell);
    if (stray.is_stuck) note(least[2 * index + 1], point);
    if (!stray.is_new) continue;
    if (!rules_.is_unpaced) note(least[2 * index], point);
    ++counts[travelling_wave(stray.origin) != nullptr
                 ? static_cast<std::int64_t>(stray.origin) - oldest_
                 : index];
  }
}

void WaveTracker::agree_on_waves() {
  constexpr std::size_t in_findings = sizeof(Findings) / sizeof(std::int64_t);
  const Communicator& ranks = domain().ranks();
  ranks.min_each(
      {reinterpret_cast<std::int64_t*>(findings_.data()), in_findings * findings_.size()});
  // For each wave and the upcoming one: the first early point and the first stuck one.
  std::vector<std::int64_t> least(2 * (waves_.size() + 1), nowhere);
  std::vector<std::int64_t> counts(waves_.size() + 1);
  blame_strays(least, counts);
  least.push_back(-early_.depth());
  ranks.min_each(least);
  ranks.sum_each(counts);
  early_.deepen(-least.back());

  for (std::size_t index = 0; index <= waves_.size(); ++index) {
    WaveProgress& progress = index < waves_.size() ? waves_[index].progress : upcoming_;
    if (progress.is_over != 0) continue;
    progress.extra_activations += counts[index];
    note(progress.first_early, least[2 * index]);
    if (index == waves_.size()) break;
    const Wave& wave = waves_[index];
    const Findings& found = findings_[index];
    note(progress.first_early, found.first_early);
    note(progress.first_hit, found.first_hit);
    note(progress.first_stuck, std::min(found.first_stuck, least[2 * index + 1]));
    if (found.is_passive == 0) progress.is_regenerative = 1;
    const bool may_spread = rules_.is_unpaced ? std::isnan(wave.timing.wait)
                                              : wave.age < wave.pulse.end() + latest_response;
    if (progress.ends_run(rules_.continues_after_block)) {
      progress.is_over = 1;
    } else if (found.has_ended != 0 && !may_spread) {
      progress.is_over = 1;
      progress.first_gap = nearest_gap(wave);
    }
  }
}

std::int64_t WaveTracker::nearest_gap(const Wave& wave) const {
  const Communicator& ranks = domain().ranks();
  std::pair nearest(infinity, nowhere);
  ranks.collectively([&] {
    const std::vector<double> times =
        column_of(wave.measured.read(), Measure::activation, domain().local_points());
    for (std::ptrdiff_t cell = 0; cell < std::ssize(times); ++cell) {
      if (!std::isnan(times[cell])) continue;
      const std::int64_t point = domain().point_of(cell);
      nearest = std::min(nearest, {wave.pulse.distance_to(domain().grid().position(point)), point});
    }
  });
  const double least = ranks.min(nearest.first);
  return least == infinity ? nowhere : ranks.min(nearest.first == least ? nearest.second : nowhere);
}

Wave WaveTracker::retire_oldest() {
  Wave wave = std::move(waves_.front());
  waves_.pop_front();
  ++oldest_;
  // What has fired since then stands in its place, and there may be no next beat to count it.
  if (waves_.empty() && wave.progress.first_gap != nowhere)
    wave.progress.extra_activations += std::exchange(upcoming_.extra_activations, 0);
  return wave;
}

Conduction WaveTracker::conduction_of(const Wave& wave) const {
  const WaveProgress& progress = wave.progress;
  const Grid& grid = geometry_.grid();
  const std::int64_t gap =
      progress.is_regenerative != 0 ? progress.first_gap : wave.pulse.region.first_point_on(grid);
  return {gap == nowhere ? std::nullopt : std::optional(grid.position(gap)),
          progress.extra_activations, progress.first_hit != nowhere, activations_.tips(),
          activations_.filament_length()};
}

Excitation WaveTracker::take_excitation(bool is_last, double now) {
  if (is_last) {
    const EventLog log = collect();
    for (std::ptrdiff_t cell = 0; cell < domain().local_points(); ++cell) {
      log.each_of(cell, [&](const ActionPotential& potential) {
        activations_.add(cell, {.activation = potential.activation},
                         ongoing_[cell] == of_beat ? latest_origin_[cell] : undefined, now);
      });
    }
    activations_.end_layers();
  }
  return activations_.take();
}

void WaveTracker::save(State& state) const {
  state.counters["oldest_beat"] = oldest_;
  state.counters["extra_activations"] = upcoming_.extra_activations;
  state.counters["first_extra"] = upcoming_.first_early;
  state.fields["latest_firing"] = latest_firing_;
  state.fields["latest_origin"] = latest_origin_;
  state.fields["ongoing_kind"].assign(ongoing_.begin(), ongoing_.end());
  early_.save(state);
  activations_.save(state);
  for (const Wave& wave : waves_) save_wave(wave, domain().local_points(), state);
}

// An earlier format of a cable has no origins. It followed each wave up to a frontier, and left the
// action potentials beyond that in its log.
void WaveTracker::restore(const State& state) {
  const bool has_origins = state.fields.contains("ongoing_kind");
  const std::ptrdiff_t cells = domain().local_points();
  domain().ranks().collectively([&] {
    oldest_ = state.counter("oldest_beat");
    early_.restore(state);
    activations_.restore(state);
    upcoming_ = {};
    latest_beat_.assign(cells, no_beat);
    ongoing_.assign(cells, none);
    if (has_origins) {
      upcoming_ = {.extra_activations = state.counter("extra_activations"),
                   .first_early = state.counter("first_extra")};
      latest_firing_ = state.field("latest_firing");
      latest_origin_ = state.field("latest_origin");
      std::ranges::transform(state.field("ongoing_kind"), ongoing_.begin(),
                             [](double kind) { return static_cast<Kind>(kind); });
    }
    waves_.clear();
    for (std::size_t index = 0; index < count_waves(state); ++index) {
      const Wave& wave =
          waves_.emplace_back(restore_wave(state, index, rules_.pulse, Spool(store_)));
      const std::vector<double> times = column_of(wave.measured.read(), Measure::activation, cells);
      const double frontier = has_origins || !state.numbers.contains("wave_frontier")
                                  ? 0
                                  : state.list("wave_frontier").at(index);
      for (std::ptrdiff_t cell = 0; cell < cells; ++cell) {
        const bool is_ongoing =
            ongoing_[cell] == of_beat && latest_origin_[cell] == static_cast<double>(paced());
        const bool has_passed = static_cast<double>(geometry_.first_point() + cell) < frontier &&
                                geometry_.grid().is_cable();
        if (has_passed || (!std::isnan(times[cell]) && !is_ongoing)) latest_beat_[cell] = paced();
      }
    }
  });
  unfollowed_ = 0;
  if (!has_origins) assign_all(collect(), true, 0);
}

void WaveTracker::renumber() {
  const std::int64_t shift = paced();
  // With no stimuli, nothing traces the waves that a paced run has left in flight.
  if (rules_.is_unpaced && !waves_.empty() && can_excite(waves_.back().pulse)) waves_.clear();
  for (double& origin : latest_origin_) origin -= static_cast<double>(shift);
  for (std::int64_t& beat : latest_beat_) beat -= shift;
  oldest_ = 1 - std::ssize(waves_);
  upcoming_ = {};
  activations_.reset_clock();
}

}  // namespace alternans::ionic
