#include "alternans/ionic/observed_tissue.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "alternans/ionic/cells/starts.hpp"
#include "alternans/ionic/geometry/links.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

/// [ms] A sample this near to the start of a step is taken there.
constexpr double same_time = 1e-6;

}  // namespace

ObservedTissue::ObservedTissue(CellCode code, const Communicator& ranks,
                               const ModelSettings& settings)
    : code_(std::move(code)),
      settings_(settings),
      geometry_(ranks, settings.grid, ExpectedWaves::of(settings)),
      tissue_(std::make_unique<Tissue>(code_, geometry_, settings)),
      detector_(geometry_.order(), settings.options) {}

void ObservedTissue::set(const Parameters& parameters, double refinement) {
  const bool needs_noise = parameters.at("calcium_noise") > 0;
  const auto changes = [&](const std::string& name) {
    return parameters.at(name) != settings_.parameters.at(name);
  };
  if (changes("dose") || std::ranges::any_of(layout().parameters, changes, &ParameterSpec::name))
    knows_rests_ = false;
  settings_.parameters = parameters;
  refinement_ = refinement;
  geometry_.set_diffusion(parameters);
  if (std::exchange(has_noise_, needs_noise) != needs_noise) return rebuild(geometry_.is_closed());
  // The steps and the sub-cells are chosen with no noise, so that they do not depend on the beat.
  const bool had_draw = noise_.draw(0, 0);
  tissue_->set(parameters, refinement);
  if (had_draw) tissue_->redraw();
}

void ObservedTissue::set_closed(bool is_closed) {
  if (is_closed != geometry_.is_closed()) rebuild(is_closed);
}

void ObservedTissue::rebuild(bool is_closed) {
  const State present = stepper().snapshot();
  tissue_.reset();
  geometry_.set_closed(is_closed);
  noise_.draw(0, 0);
  tissue_ = std::make_unique<Tissue>(code_, geometry_,
                                     has_noise_ ? noise_.added_to(settings_, layout()) : settings_);
  tissue_->set(settings_.parameters, refinement_);
  tissue_->stepper().restore(present);
}

void ObservedTissue::draw_noise(std::int64_t beat) {
  if (has_noise_ && noise_.draw(settings_.parameters.at("calcium_noise"), beat)) tissue_->redraw();
}

void ObservedTissue::listen(const TraceListener* listener, double now) {
  audience_.clear();
  cell_audience_.clear();
  std::vector<std::ptrdiff_t> cells;
  for (; listener != nullptr; listener = listener->next) {
    const double origin = listener->is_gated ? now : 0;
    const double passed = std::max(now - origin - same_time, 0.0);
    Audience audience{listener, origin, std::ceil(passed / listener->interval), {}};
    audience.cells.resize(listener->points.empty() ? geometry_.cells() : 0);
    std::iota(audience.cells.begin(), audience.cells.end(), 0);
    for (const std::int64_t point : listener->points) {
      if (const auto cell = geometry_.cell_of(point)) audience.cells.push_back(*cell);
    }
    const bool is_plain = listener->cell_variables.empty();
    if (is_plain) cells.insert(cells.end(), audience.cells.begin(), audience.cells.end());
    (is_plain ? audience_ : cell_audience_).push_back(std::move(audience));
  }
  if (audience_.empty()) return;
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  dense_.emplace(std::move(cells), geometry_.cells());
  traced_.assign(2, std::vector(geometry_.cells(), undefined));
}

// The samples at a step's start are the variables themselves. Only the others need dense output.
void ObservedTissue::sample(double now, double time, double length) {
  deliver(now);
  const double start = now + time;
  std::vector<double> within;
  for (Audience& audience : audience_) {
    for (; audience.next_time() < start + length - same_time; ++audience.next) {
      if (audience.next_time() > start + same_time) {
        within.push_back(audience.due.emplace_back(audience.next_time()) - now);
        continue;
      }
      traced_ = {stepper().sample(0), stepper().sample(layout().calcium())};
      tell(audience, audience.next_time(), traced_);
    }
  }
  std::ranges::sort(within);
  detector_.feed(within.empty() ? nullptr : &dense_.value());
  dense_.value().await(std::move(within));
}

void ObservedTissue::deliver(double now) {
  for (Audience& audience : audience_) {
    for (const double time : audience.due) {
      dense_.value().read(time - now, traced_[0], traced_[1]);
      tell(audience, time, traced_);
    }
    audience.due.clear();
  }
}

void ObservedTissue::tell(const Audience& audience, double time,
                          std::vector<std::vector<double>>& values) {
  if (!layout().has_calcium) std::ranges::fill(values[1], undefined);
  if (geometry_.tiling() == nullptr) return audience.listener->receive(time, values);
  std::vector<std::vector<double>> moved;
  moved.reserve(values.size());
  for (const std::vector<double>& each : values) moved.push_back(geometry_.to_domain(each));
  audience.listener->receive(time, moved);
}

// Only the voltage and the calcium have dense output. So the tissue takes the interval once more,
// with a step that starts at each sample, and is then put back.
void ObservedTissue::trace_cell_variables(Audience& audience, const Interval& interval,
                                          double now) {
  const std::span<const std::size_t> wanted = audience.listener->cell_variables;
  std::vector<std::vector<double>> constants;
  constants.reserve(audience.cells.size());
  for (const std::ptrdiff_t cell : audience.cells)
    constants.push_back(tissue_->parameters().constants_at(geometry_.point_of(cell)));

  std::vector<std::vector<double>> all(layout().rows.variables());
  std::vector<double> own(all.size());
  std::vector values(2 + wanted.size(), std::vector(geometry_.cells(), undefined));
  const auto observe = [&](double time, double /*length*/) {
    for (; audience.next_time() < now + time + same_time; ++audience.next) {
      for (int k = 0; k < std::ssize(all); ++k) all[k] = stepper().sample(k);
      for (std::size_t place = 0; place < constants.size(); ++place) {
        const std::ptrdiff_t cell = audience.cells[place];
        for (std::size_t k = 0; k < all.size(); ++k) own[k] = all[k][cell];
        const std::vector<double> traced = code_.trace(own, constants[place]);
        values[0][cell] = own[0];
        values[1][cell] = own[layout().calcium()];
        for (std::size_t k = 0; k < wanted.size(); ++k) values[2 + k][cell] = traced[wanted[k]];
      }
      tell(audience, audience.next_time(), values);
    }
  };
  const State present = stepper().snapshot();
  Detector ignored(geometry_.order(), plateau_floor);
  tissue_->stepper().advance(interval.duration, interval.stimuli, ignored, observe,
                             Ticks{audience.next_time() - now, audience.listener->interval});
  tissue_->stepper().restore(present);
}

std::optional<Divergence> ObservedTissue::advance(const Interval& interval, double now) {
  for (Audience& audience : cell_audience_) trace_cell_variables(audience, interval, now);
  StepObserver observe;
  if (!audience_.empty()) observe = [&](double time, double length) { sample(now, time, length); };
  const bool has_ended =
      tissue_->stepper().advance(interval.duration, interval.stimuli, detector_, observe);
  detector_.feed(nullptr);
  deliver(now);
  if (!has_ended) {
    return Divergence{0,
                      "the stimulus drives the cells to where no step can follow their equations; "
                      "lower stimulus.amplitude or stimulus.duration"};
  }
  const ProfiledActivity profiled(Activity::measures);
  std::optional<Divergence> divergence = find_divergence();
  detector_.pass(interval.duration);
  return divergence;
}

std::optional<Divergence> ObservedTissue::find_divergence() const {
  return ionic::find_divergence(*tissue_, geometry_, detector_);
}

std::vector<double> ObservedTissue::variables_at(std::int64_t point) const {
  const std::optional<std::int64_t> cell = geometry_.cell_of(point);
  std::vector<double> own;
  for (int k = 0; cell && k < layout().rows.variables(); ++k) {
    own.push_back(tissue_->variables()[k][*cell]);
  }
  return geometry_.ranks().concatenate(own);
}

LatestPotential ObservedTissue::latest_at(std::int64_t point) const {
  std::vector<double> own;
  if (const auto cell = geometry_.cell_of(point)) {
    const LatestPotential latest = detector_.latest(*cell);
    own = {latest.activation, latest.duration, latest.is_ongoing ? 1.0 : 0.0};
  }
  const std::vector<double> told = geometry_.ranks().concatenate(own);
  return {told[0], told[1], told[2] != 0};
}

double ObservedTissue::difference_of_ends() const {
  const std::span<const double> v = tissue_->variables()[0];
  std::vector<double> own;
  if (!v.empty()) own = {v.front(), v.back()};
  const std::vector<double> ends = geometry_.ranks().concatenate(own);
  return std::abs(ends.front() - ends.back());
}

template <class Test>
void ObservedTissue::look_ahead(double pause, Detector& detector, Test goes_further) {
  const State present = stepper().snapshot();
  for (int pauses = 0; goes_further(pauses); ++pauses) {
    tissue_->stepper().advance(pause, {}, detector, {});
    detector.pass(pause);
  }
  tissue_->stepper().restore(present);
}

std::optional<double> ObservedTissue::settled_voltage(std::int64_t point) {
  constexpr double pause = 250;  // [ms]
  Detector detector = detector_;
  detector.set_measuring(false);
  const Communicator& ranks = geometry_.ranks();
  const std::optional<std::ptrdiff_t> cell = geometry_.cell_of(point);
  double lowest = -infinity;
  bool has_stayed_above = true;
  look_ahead(pause, detector, [&](int pauses) {
    // A cell that beats by itself never settles. One that does has done so by half-time.
    const double v = cell ? tissue_->variables()[0][*cell] : -infinity;
    lowest = pauses * pause <= longest_apd / 2 ? v : std::min(lowest, v);
    has_stayed_above = ranks.any(cell && detector.above_since(*cell) <= -pauses * pause);
    return has_stayed_above && pauses * pause < longest_apd;
  });
  return has_stayed_above ? std::optional(ranks.max(lowest)) : std::nullopt;
}

// It looks ahead until all of the tissue is still. Where waves or
// spontaneous beats go on, the lowest voltage between them serves.
void ObservedTissue::find_rests() {
  constexpr double pause = 50;          // [ms] many times a resting membrane's time constant
  constexpr int most_pauses = 20;       // which hold a whole action potential
  constexpr double stillness = 0.2;     // [mV] in a pause
  constexpr double highest_rest = -45;  // [mV]
  if (std::exchange(knows_rests_, true) || detector_.own_levels() == nullptr) return;
  Detector ignored(geometry_.order(), plateau_floor);
  std::vector<double> lowest(geometry_.cells(), infinity);
  std::vector<double> last = lowest;
  look_ahead(pause, ignored, [&](int pauses) {
    if (pauses == 0) return true;
    bool moves = false;
    for (std::ptrdiff_t cell = 0; cell < geometry_.cells(); ++cell) {
      const double v = tissue_->variables()[0][cell];
      moves = std::abs(v - std::exchange(last[cell], v)) > stillness || v > highest_rest || moves;
      lowest[cell] = std::min(lowest[cell], v);
    }
    return pauses < most_pauses && geometry_.ranks().any(moves);
  });
  for (double& v : lowest) {
    if (v > highest_rest) v = -infinity;
  }
  detector_.expect_rests(lowest);
}

const Links& ObservedTissue::links() const {
  const std::pair present(geometry_.revision(), geometry_.is_closed());
  if (std::exchange(linked_, present) != present)
    links_ = links_of(geometry_.domain(), geometry_.diffusion(), geometry_.is_closed());
  return links_;
}

void ObservedTissue::start_from(const State& state) {
  tissue_->variables().restore(geometry_.to_cells(state));
  set_given_states(tissue_->variables(), code_, settings_);
}

State ObservedTissue::save() const {
  State state = stepper().snapshot();
  detector_.save(state);
  if (geometry_.is_closed()) state.counters["ring_is_closed"] = 1;
  return geometry_.to_domain(std::move(state));
}

void ObservedTissue::restore(const State& stored) {
  const State state = geometry_.to_cells(stored);
  set_closed(settings_.grid.is_ring && state.counters.contains("ring_is_closed"));
  tissue_->stepper().restore(state);
  detector_.restore(state);
}

}  // namespace alternans::ionic
