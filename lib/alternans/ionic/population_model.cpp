#include "alternans/ionic/population_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "alternans/ionic/beat_biomarkers.hpp"
#include "alternans/ionic/events/beat_fields.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/model/population.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

/// The numbers are stored with the results. An Impossibility adds its code to the last.
struct Failure {
  static constexpr int none = 0;
  static constexpr int uncaptured = 1;
  static constexpr int unrepolarised = 2;
  static constexpr int stuck = 3;
  static constexpr int fires_unpaced = 4;
  static constexpr int above_threshold = 5;
  static constexpr int diverged = 1000;
};

constexpr double least_alternans = 2e-3;  // of a or c, as for the regime of a single cell

/// A value for each of this rank's members, by name.
using Columns = std::map<std::string, std::vector<double>>;

constexpr std::array<const char*, measures> measure_names = {"activation", "apd", "di", "ca_peak"};
constexpr std::array tallies = {"missed_beats", "extra_activations", "failed_beat", "failure_code"};

std::vector<std::string> further_fields(const ModelSettings& settings) {
  std::vector<std::string> names = settings.biomarkers;
  for (const FieldSpec& field : settings.population->fields()) names.push_back(field.name);
  return names;
}

class PopulationModel final : public TimedModel {
 public:
  PopulationModel(CellCode code, std::string_view instructions, const Communicator& ranks,
                  const ModelSettings& settings)
      : instructions_(instructions),
        population_(settings.population),
        refinement_(number(settings.options, "numerics.refine")),
        continues_(continues_after_block(settings)),
        tissue_(std::move(code), ranks, settings),
        pacemaker_(settings),
        biomarkers_(tissue_, settings),
        fields_(tissue_.geometry().domain(), tissue_.layout().has_calcium,
                further_fields(settings)) {
    for (const char* name : tallies) tallies_[name].assign(members(), 0);
    std::ranges::fill(tallies_.at("failed_beat"), undefined);
    set_parameters(settings.parameters);
  }

  const Domain& domain() const override { return tissue_.geometry().domain(); }
  const Links& links() const override { return tissue_.links(); }
  std::string method() const override {
    return fmt::format("{} code, {}", instructions_,
                       tissue_.stepper().describe(pacemaker_.next_beat().duration));
  }

  void set_parameters(const Parameters& parameters) override {
    pacemaker_.set(parameters);
    tissue_.set(parameters, refinement_);
  }
  void set_pulse(const Pulse& pulse) override { pacemaker_.set_pulse(pulse); }
  void want_biomarkers(bool is_wanted) override { biomarkers_.want_next(is_wanted); }

  void advance(const TraceListener* listener) override {
    for (std::ptrdiff_t cell = 0; is_open() && cell < members(); ++cell) {
      if (open_.at("is_ongoing")[cell] != 0 && !continues_) fail(cell, Failure::unrepolarised);
    }
    close_beat();
    Interval interval = pacemaker_.next_beat();
    latest_response_ = pacemaker_.pulse().duration + latest_response;
    interval.duration = std::max(pacemaker_.noisy_wait(++paced_), pacemaker_.pulse().duration);
    timing_ = {pacemaker_.now(), interval.duration};
    pacemaker_.begin_beat(0);
    biomarkers_.launch(paced_);
    for (const char* name : measure_names) open_[name].assign(members(), undefined);
    for (const std::string& name : biomarkers_.names()) open_[name].assign(members(), undefined);
    open_["is_ongoing"].assign(members(), 1);
    pass(interval, listener);
  }

  void rest(double duration, const TraceListener* listener) override {
    pass({duration, {}}, listener);
  }
  void wait() override { pass(pacemaker_.pause(), nullptr); }

  std::optional<std::int64_t> next_result() override {
    if (closed_.empty()) return {};
    const Result result = std::move(closed_.front());
    closed_.pop_front();
    const std::array earlier = {std::vector(field("a").begin(), field("a").end()),
                                std::vector(field("c").begin(), field("c").end())};
    fields_.take(
        [&](Measure measure) {
          return result.columns.at(measure_names[static_cast<int>(measure)]);
        },
        result.beat == 1);
    for (const std::string& name : biomarkers_.names())
      std::ranges::copy(result.columns.at(name), fields_[name].begin());
    for (const char* name : tallies)
      std::ranges::copy(result.columns.at(name), fields_[name].begin());
    find_alternans(earlier);
    if (!population_->keep.empty()) calibrate();
    result_timing_ = result.timing;
    return result.beat;
  }

  std::span<const double> field(const std::string& name) const override {
    return fields_.field(name);
  }
  Conduction conduction() const override { return {}; }
  Excitation take_excitation(bool /*is_last*/) override { return {}; }
  BeatTiming timing() const override { return result_timing_; }
  double latest_start() const override { return timing_.start; }

  State save() const override {
    State state = tissue_.save();
    fields_.save(state);
    biomarkers_.save(state);
    pacemaker_.save(state);
    state.add_part("tally_", {tallies_, {}, {}});
    state.add_part("open_", {open_, {}, {}});
    const auto first = population_->members.begin() + tissue_.geometry().first_point();
    state.fields["member"].assign(first, first + members());
    state.counters["beats"] = paced_;
    state.numbers["latest_beat"] = {timing_.start, timing_.wait, latest_response_};
    return state;
  }

  void restore(const State& state) override {
    tissue_.restore(state);
    tissue_.set_knows_rests(true);
    fields_.restore(state);
    biomarkers_.restore(state);
    pacemaker_.restore(state);
    tallies_ = state.part("tally_").fields;
    open_ = state.part("open_").fields;
    paced_ = state.counter("beats");
    const std::vector<double>& latest = state.list("latest_beat");
    timing_ = {latest.at(0), latest.at(1)};
    latest_response_ = latest.at(2);
  }

  void branch_from(const State& state) override { tissue_.start_from(state); }

 private:
  struct Result {
    std::int64_t beat;
    BeatTiming timing;
    Columns columns;
  };

  std::ptrdiff_t members() const { return tissue_.geometry().cells(); }
  bool is_open() const { return !open_.empty(); }

  void pass(const Interval& interval, const TraceListener* listener) {
    const ProfiledPhase phase(Phase::pacing);
    tissue_.find_rests();
    tissue_.listen(listener, pacemaker_.now());
    tissue_.draw_noise(paced_);
    const bool some_diverged = tissue_.advance(interval, pacemaker_.now()).has_value();
    pacemaker_.pass(interval.duration);

    const ProfiledActivity profiled(Activity::measures);
    const EventLog log = tissue_.detector().take_log();
    const std::vector<double>& codes = tallies_.at("failure_code");
    for (std::ptrdiff_t cell = 0; cell < members(); ++cell) {
      if (some_diverged) note_divergence(cell);
      if (codes[cell] == Failure::none) follow(cell, log, interval);
      if (codes[cell] != Failure::none && is_open()) open_.at("is_ongoing")[cell] = 0;
    }
    if (is_open() && !domain().ranks().any(std::ranges::count(open_.at("is_ongoing"), 1) > 0))
      close_beat();
  }

  void note_divergence(std::ptrdiff_t cell) {
    const CellVariables& variables = tissue_.variables();
    for (int k = 0; k < tissue_.layout().rows.variables(); ++k) {
      if (std::isfinite(variables[k][cell])) continue;
      const std::optional<Impossibility> found = variables.impossibility(cell);
      return fail(cell, Failure::diverged + (found ? found->code() : 0));
    }
  }

  /// Sorts the action potentials of an interval into the response to the stimulus and extra ones.
  void follow(std::ptrdiff_t cell, const EventLog& log, const Interval& interval) {
    const double age = pacemaker_.since_beat();
    const bool awaits_response = is_open() && open_.at("is_ongoing")[cell] != 0;
    std::optional<ActionPotential> response;
    int extras = 0;
    log.each_of(cell, [&](const ActionPotential& potential) {
      if (potential.is(ActionPotential::stuck)) fail(cell, Failure::stuck);
      if (!potential.is(ActionPotential::regenerative)) return;
      const double delay = potential.firing + age;
      if (awaits_response && !response && delay >= 0 && delay <= latest_response_) {
        response = potential;
      } else if (potential.firing >= -interval.duration) {
        ++extras;
      }
    });
    if (response) measure(cell, *response);
    if (awaits_response)
      open_.at("is_ongoing")[cell] = response && response->is(ActionPotential::ongoing) ? 1 : 0;
    const bool is_missed = !response && !interval.stimuli.empty();
    tallies_.at("missed_beats")[cell] += is_missed ? 1 : 0;
    tallies_.at("extra_activations")[cell] += extras;
    if (continues_) return;
    if (is_missed) fail(cell, Failure::uncaptured);
    if (extras > 0 || (response && response->is(ActionPotential::interrupted)))
      fail(cell, Failure::fires_unpaced);
    constexpr double rounding = 1e-6;  // [ms]
    if (response && response->activation + age < -rounding) fail(cell, Failure::above_threshold);
  }

  void measure(std::ptrdiff_t cell, const ActionPotential& response) {
    const bool has_ended = !response.is(ActionPotential::ongoing);
    const std::array<double, measures> values = {
        response.activation + pacemaker_.since_beat(), has_ended ? response.duration() : undefined,
        response.diastolic_interval, has_ended ? response.calcium_peak : undefined};
    for (int k = 0; k < measures; ++k) open_.at(measure_names[k])[cell] = values[k];
    if (!biomarkers_.is_wanted(paced_)) return;
    const std::vector<double> found = biomarkers_.read(cell, response.firing);
    for (std::size_t k = 0; k < found.size(); ++k)
      open_.at(biomarkers_.names()[k])[cell] = found[k];
  }

  /// Only a member's first failure counts.
  void fail(std::ptrdiff_t cell, double code) {
    if (tallies_.at("failure_code")[cell] != Failure::none) return;
    tallies_.at("failure_code")[cell] = code;
    tallies_.at("failed_beat")[cell] = static_cast<double>(is_open() ? paced_ : paced_ + 1);
  }

  void close_beat() {
    if (!is_open()) return;
    open_.insert(tallies_.begin(), tallies_.end());
    closed_.push_back({paced_, timing_, std::exchange(open_, {})});
    biomarkers_.retire(paced_, 0);
  }

  /// A drift has the same sign from beat to beat. `earlier` are the a and c of the beat before.
  void find_alternans(const std::array<std::vector<double>, 2>& earlier) {
    const std::array now = {field("a"), field("c")};
    const std::span<double> alternates = fields_["alternates"];
    for (std::ptrdiff_t cell = 0; cell < members(); ++cell) {
      const auto reverses = [&](int k) {
        return now[k][cell] * earlier[k][cell] < 0 &&
               std::min(std::abs(now[k][cell]), std::abs(earlier[k][cell])) >= least_alternans;
      };
      alternates[cell] = std::isnan(now[0][cell] + earlier[0][cell]) ? undefined
                         : reverses(0) || reverses(1)                ? 1
                                                                     : 0;
    }
  }

  void calibrate() {
    const std::span<double> kept = fields_["kept"];
    std::ranges::transform(field("failure_code"), kept.begin(),
                           [](double code) { return code == Failure::none ? 1 : 0; });
    for (const auto& [name, range] : population_->keep) {
      const std::span<const double> values = field(name);
      for (std::ptrdiff_t cell = 0; cell < members(); ++cell) {
        if (!range.contains(values[cell])) kept[cell] = 0;
      }
    }
  }

  std::string_view instructions_;
  std::shared_ptr<const Population> population_;
  double refinement_;
  bool continues_;  // after a missed beat or an extra one
  ObservedTissue tissue_;
  Pacemaker pacemaker_;
  BeatBiomarkers biomarkers_;
  BeatFields fields_;
  Columns tallies_;

  // The latest beat is open until each member has repolarised, or the next stimulus comes.
  std::int64_t paced_ = 0;
  BeatTiming timing_;
  double latest_response_ = 0;  // [ms] after its stimulus
  Columns open_;
  std::deque<Result> closed_;
  BeatTiming result_timing_;
};

}  // namespace

std::unique_ptr<TimedModel> make_population_model(CellCode code, std::string_view instructions,
                                                  const Communicator& ranks,
                                                  const ModelSettings& settings) {
  return std::make_unique<PopulationModel>(std::move(code), instructions, ranks, settings);
}

std::string explain_member_failure(double code, double beat, const CellLayout& layout) {
  const auto message = [&](const std::string& kind, const std::string& cause) {
    return fmt::format("{} at beat {}: {}", kind, beat, cause);
  };
  const std::string to_repolarise = "failure to repolarise";
  switch (static_cast<int>(code)) {
    case Failure::uncaptured:
      return message(to_string(FailureKind::no_capture), "the stimulus evoked no action potential");
    case Failure::unrepolarised:
      return message(to_repolarise, "the voltage was above the threshold at the next stimulus");
    case Failure::stuck:
      return message(to_repolarise, fmt::format("the voltage was above the threshold for {:g} s",
                                                longest_apd / 1000));
    case Failure::fires_unpaced:
      return message(to_string(FailureKind::extra_activation), "the cell fired with no stimulus");
    case Failure::above_threshold:
      return message(to_string(FailureKind::rest_above_threshold),
                     "the voltage passed it before the stimulus");
    default:
      const auto own = static_cast<float>(code - Failure::diverged);
      return message(
          to_string(FailureKind::divergence),
          explanation_of(own != 0 ? std::optional(Impossibility::of(own)) : std::nullopt, layout));
  }
}

}  // namespace alternans::ionic
