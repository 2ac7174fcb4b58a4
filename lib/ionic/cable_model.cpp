#include "alternans/ionic/cable_model.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/ionic/events/beat_check.hpp"
#include "alternans/ionic/steppers/stepper.hpp"

namespace alternans::ionic {
namespace {

/// The time of the next stimulus, as a product: a sum of 50,000 BCLs would drift.
struct Clock {
  double start = 0;  // [ms] when the BCL last changed
  double bcl = 0;
  std::int64_t beats = 0;  // since then

  double now() const { return start + static_cast<double>(beats) * bcl; }
  void tick(double next_bcl) {
    *this = next_bcl == bcl ? Clock{start, bcl, beats + 1} : Clock{now(), next_bcl, 1};
  }
};

/// Every share but the last must hold its neighbour's ghosts. Longer ones can be more even.
std::int64_t share_unit(const Grid& grid, const Communicator& ranks) {
  constexpr std::int64_t shortest = ghost_blocks * block_cells;
  return grid.points >= shortest * ranks.size() ? block_cells : shortest;
}

class CableModel final : public Model {
 public:
  CableModel(const CellModel& cell, const Communicator& ranks, const ModelSettings& settings)
      : cable_(ranks, settings.grid, share_unit(settings.grid, ranks)),
        options_(settings.options),
        instructions_(cell.code.agreed(ranks, word(options_, "numerics.instructions"))),
        cell_parameters_(*instructions_.code, cable_, settings, ghost_blocks),
        stepper_(word(options_, "numerics.stepper") == "uniform"
                     ? make_uniform_stepper(cell_parameters_)
                     : make_multirate_stepper(cell_parameters_)),
        responses_(cable_.local_points(), number(options_, "measure.threshold")),
        // A stimulus spreads passively over about ten diffusion lengths of a millisecond.
        check_(cable_, number(options_, "stimulus.length") +
                           10 * std::sqrt(settings.parameters.at("diffusion"))) {
    for (const char* name : {"c", "a", "apd", "di", "ca_peak", "activation"}) {
      fields_.try_emplace(name, cable_);
    }
    set_parameters(settings.parameters);
  }

  const Cable& cable() const override { return cable_; }

  std::string method() const override {
    return fmt::format("{} code, {}", instructions_.name, stepper_->describe());
  }

  void set_parameters(const Parameters& parameters) override {
    if (parameters == parameters_) return;
    parameters_ = parameters;
    bcl_ = parameters.at("bcl");
    const Grid& grid = cable_.grid();
    cell_parameters_.set(parameters);
    stepper_->prepare({bcl_, number(options_, "stimulus.duration"),
                       grid.points > 1 ? parameters.at("diffusion") / (grid.dx * grid.dx) : 0,
                       number(options_, "numerics.refine")});
  }

  void advance(const TraceListener* listener) override {
    if (failure_) throw SimulationFailure(*failure_);
    responses_.begin_beat(bcl_);
    stepper_->pace(responses_, listener != nullptr ? tracer(*listener) : StepObserver());
    clock_.tick(bcl_);
    check_for_divergence();
  }

  std::optional<std::int64_t> next_result() override {
    while (!failure_ && !responses_.beats().empty()) {
      const Verdict verdict = check_.judge(responses_);
      failure_ = verdict.failure;
      if (!verdict.is_complete) break;
      const std::int64_t number = responses_.oldest();
      fill_fields();
      responses_.retire_oldest();
      if (number >= 1) return number;
    }
    return {};
  }

  std::span<const double> field(const std::string& name) const override {
    return fields_.at(name).values();
  }

  State save() const override {
    State state;
    stepper_->save(state);
    responses_.save(state);
    state.numbers["clock"] = {clock_.start, clock_.bcl};
    state.counters["clock_beats"] = clock_.beats;
    if (diverged_point_) state.counters["diverged_point"] = *diverged_point_;
    return state;
  }

  void restore(const State& state) override {
    stepper_->restore(state);
    responses_.restore(state);
    clock_ = {state.list("clock").at(0), state.list("clock").at(1), state.counter("clock_beats")};
    find_failure(state);
  }

  void branch_from(const State& state) override {
    restore(state);
    responses_.renumber();
    clock_ = {};
    find_failure(state);
  }

 private:
  /// Samples at the step nearest to each multiple of the interval since the stimulus.
  StepObserver tracer(const TraceListener& listener) const {
    return [this, &listener, start = clock_.now()](double time, double length) {
      const double before = std::floor((time - length / 2) / listener.interval);
      if (before == std::floor((time + length / 2) / listener.interval)) return;
      listener.receive(start + time, {stepper_->variable(0),
                                      stepper_->variable(cell_parameters_.layout().calcium())});
    };
  }

  // A divergence spreads along the cable within a beat, so its place is where it was first seen.
  void check_for_divergence() {
    const Communicator& ranks = cable_.ranks();
    const std::optional<std::ptrdiff_t> found = stepper_->first_diverged();
    if (!ranks.any(found.has_value())) return;
    const auto [time, cell] = responses_.first_wild();
    const double earliest = ranks.min(time);
    const bool is_here = earliest < infinity ? time == earliest : found.has_value();
    const std::int64_t point = cable_.begin() + (earliest < infinity ? cell : found.value_or(0));
    fail_by_divergence(ranks.min(is_here ? point : cable_.grid().points));
  }

  void fail_by_divergence(std::int64_t point) {
    diverged_point_ = point;
    failure_.emplace(FailureKind::divergence, responses_.paced(), cable_.grid().x(point));
  }

  // Failures follow from the state, all but the place of a divergence.
  void find_failure(const State& state) {
    failure_.reset();
    diverged_point_.reset();
    if (state.counters.contains("diverged_point")) {
      return fail_by_divergence(state.counter("diverged_point"));
    }
    check_for_divergence();
    if (!failure_ && !responses_.beats().empty()) failure_ = check_.judge(responses_).failure;
  }

  // c and a are the paper's Eqs. (ampc2) and (ampa2).
  void fill_fields() {
    const BeatInFlight& beat = responses_.beats().front();
    const BeatInFlight& previous = responses_.previous();
    const auto fill = [&](const char* name, auto value) {
      const std::span<double> values = fields_.at(name).values();
      for (std::size_t cell = 0; cell < values.size(); ++cell) {
        values[cell] = value(beat.cells[cell], previous.cells[cell]);
      }
    };
    const auto contrast = [is_first = responses_.oldest() == 1](double now, double before) {
      return is_first ? undefined : (now - before) / (now + before);
    };
    using Cell = const Response&;
    fill("c",
         [&](Cell now, Cell before) { return contrast(now.calcium_peak, before.calcium_peak); });
    fill("a", [&](Cell now, Cell before) { return contrast(now.apd, before.apd); });
    fill("apd", [](Cell now, Cell) { return now.apd; });
    fill("ca_peak", [](Cell now, Cell) { return now.calcium_peak; });
    fill("activation", [](Cell now, Cell) { return now.activation; });
    fill("di", [&](Cell now, Cell before) {
      return previous.bcl + now.activation - (before.activation + before.apd);
    });
  }

  Cable cable_;
  Options options_;
  CodeVariant<CellCode> instructions_;
  CellParameters cell_parameters_;
  std::unique_ptr<Stepper> stepper_;
  Responses responses_;
  BeatCheck check_;
  std::map<std::string, Field> fields_;
  Parameters parameters_;
  double bcl_ = 0;
  Clock clock_;
  std::optional<SimulationFailure> failure_;
  std::optional<std::int64_t> diverged_point_;
};

}  // namespace

std::unique_ptr<Model> make_cable_model(const CellModel& cell, const Communicator& ranks,
                                        const ModelSettings& settings) {
  return std::make_unique<CableModel>(cell, ranks, settings);
}

}  // namespace alternans::ionic
