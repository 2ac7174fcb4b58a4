#pragma once

#include <cmath>
#include <csignal>
#include <deque>

#include "alternans/catalog/catalog.hpp"
#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {

/// A model with a closed form. Each beat halves the distance of an amplitude A, at first 0, to the
/// parameter `target`. Beat n gives c = (-1)^n A cos(x) and a = c / 2, but only `lag` beats later,
/// like a wave in flight. It fails at beat `fail_at`, and signals its last rank at `signal_at`.
/// The wave of each `block_every`th beat dies at x = `block_at`, with two extra activations. From
/// there on c and a are NaN, in that beat and the next.
class EchoModel : public TimedModel {
 public:
  EchoModel(const Communicator& ranks, const ModelSettings& settings)
      : cable_(ranks, settings.grid), parameters_(settings.parameters) {
    for (std::int64_t point = cable_.begin(); point < cable_.end(); ++point) {
      shape_.push_back(std::cos(settings.grid.x(point)));
    }
    c_ = a_ = shape_;
  }

  /// How many beats this process has paced.
  static inline std::int64_t beats_paced = 0;

  const Domain& domain() const override { return cable_; }
  std::string method() const override { return "closed form"; }
  void set_parameters(const Parameters& parameters) override { parameters_ = parameters; }

  void advance(const TraceListener* listener) override {
    ++beats_paced;
    const auto beat = static_cast<double>(++beat_);
    if (beat == parameters_.at("fail_at")) {
      throw SimulationFailure(FailureKind::conduction_block, beat_, 1.5);
    }
    if (beat == parameters_.at("signal_at") && cable_.ranks().rank() + 1 == cable_.ranks().size()) {
      std::raise(SIGUSR1);
    }
    amplitude_ = (amplitude_ + parameters_.at("target")) / 2;
    in_flight_.push_back(amplitude_);
    for (int half = 0; listener != nullptr && half < 2; ++half) {
      const double time = beat - 1 + half / 2.0;
      std::vector<double> v = shape_;
      for (double& value : v) value += time;
      listener->receive(time, {v});
    }
  }

  std::optional<std::int64_t> next_result() override {
    if (static_cast<double>(in_flight_.size()) <= parameters_.at("lag")) return std::nullopt;
    const std::int64_t beat = beat_ + 1 - std::ssize(in_flight_);
    for (std::size_t i = 0; i < shape_.size(); ++i) {
      c_[i] = (beat % 2 == 0 ? 1 : -1) * in_flight_.front() * shape_[i];
      const double x = cable_.grid().x(cable_.begin() + static_cast<std::int64_t>(i));
      if (x >= block_position(beat) || x >= block_position(beat - 1)) c_[i] = undefined;
      a_[i] = c_[i] / 2;
    }
    conduction_ = std::isnan(block_position(beat)) ? Conduction{}
                                                   : Conduction{Place{block_position(beat)}, 2};
    in_flight_.pop_front();
    return beat;
  }

  std::span<const double> field(const std::string& name) const override {
    return name == "c" ? c_ : a_;
  }

  Conduction conduction() const override { return conduction_; }

  // Time passes only in beats, which need no stimulus.
  void wait() override { advance(nullptr); }
  void rest(double /*duration*/, const TraceListener* /*listener*/) override {}
  void set_pulse(const Pulse& /*pulse*/) override {}
  BeatTiming timing() const override { return {}; }
  double latest_start() const override { return undefined; }
  const Links& links() const override {
    static const Links none;
    return none;
  }
  Excitation take_excitation(bool /*is_last*/) override { return {}; }

  State save() const override {
    return {{{"shape", shape_}},
            {{"amplitude", {amplitude_}}, {"in_flight", {in_flight_.begin(), in_flight_.end()}}},
            {{"beat", beat_}}};
  }
  void restore(const State& state) override {
    branch_from(state);
    in_flight_.assign(state.list("in_flight").begin(), state.list("in_flight").end());
    beat_ = state.counter("beat");
  }
  void branch_from(const State& state) override {
    shape_ = state.field("shape");
    amplitude_ = state.list("amplitude").at(0);
  }

 private:
  double block_position(std::int64_t beat) const {
    const auto every = static_cast<std::int64_t>(parameters_.at("block_every"));
    return every > 0 && beat > 0 && beat % every == 0 ? parameters_.at("block_at") : undefined;
  }

  Cable cable_;
  Parameters parameters_;
  std::vector<double> shape_, c_, a_;
  std::deque<double> in_flight_;
  Conduction conduction_;
  double amplitude_ = 0;
  std::int64_t beat_ = 0;
};

/// That model, as "echo", and a study "powers" that tabulates the first powers of `target`.
inline const Catalog& echo_catalog() {
  static const Catalog catalog = [] {
    ModelDescription echo;
    echo.name = "echo";
    echo.length_units = "cm";
    echo.default_length = 10;
    echo.default_dx = 0.5;
    echo.allows_single_point = true;
    for (const char* name :
         {"target", "lag", "fail_at", "signal_at", "idle", "block_every", "block_at"}) {
      echo.parameters.push_back({name, name == std::string("target") ? 1.0 : 0.0, {}, "1", name});
    }
    echo.fields = {{"c", "1", "calcium"}, {"a", "1", "voltage"}};
    echo.trace_variables = {{"v", "mV", "cos(x) + time"}};
    echo.scales = [](const Parameters&) { return PatternScales{}; };
    echo.cost = [](const ModelSettings&) { return Cost{1e-3, 1e3}; };
    echo.create = [](const Communicator& ranks, const ModelSettings& settings) {
      return std::make_unique<EchoModel>(ranks, settings);
    };

    StudyDescription powers;
    powers.name = "powers";
    powers.options = {{"powers.count", 3.0, "rows", "1", Range::positive()}};
    powers.typical_beats = [](const Options&) { return 10.0; };
    powers.run = [](const StudyContext& context) {
      std::vector<Row> table;
      for (int power = 1; power <= number(context.options, "powers.count"); ++power) {
        context.poll();
        table.push_back({{"kind", power % 2 == 0 ? "even" : "odd"},
                         {"value", std::pow(context.settings.parameters.at("target"), power)}});
      }
      return table;
    };
    return Catalog{{echo}, {powers}};
  }();
  return catalog;
}

}  // namespace alternans
