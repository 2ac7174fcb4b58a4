#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "alternans/model/excitation.hpp"
#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"
#include "alternans/parallel/domain.hpp"

namespace alternans {

/// Receives a model's trace variables within a beat. Listening never changes the result.
struct TraceListener {
  double interval = 1;  // [ms] the samples fall on its multiples since the start
  /// Called on every rank at the same times [ms since the start], with the local range of
  /// each trace variable in the order of the model's description.
  std::function<void(double time, const std::vector<std::vector<double>>& variables)> receive;
  const TraceListener* next = nullptr;  // another, with an interval of its own
  /// The only points whose values it reads, if it does not read all.
  std::span<const std::int64_t> points = {};
  bool is_gated = false;  // the multiples then count from the start of each beat and rest
  /// Places among the description's `cell_variables`, which then follow the trace variables.
  std::span<const std::size_t> cell_variables = {};
};

/// How far the wave of one beat got.
struct Conduction {
  /// The place nearest to the stimulus that it did not reach, if there is one.
  std::optional<Place> block = {};
  std::int64_t extra_activations = 0;  // of single points, which belong to no beat's wave
  bool is_interrupted = false;         // the next beat came before some point had repolarised
  // When the beat was handed over.
  std::int64_t tips = 0;       // of a sheet, or the filaments of a slab
  double filament_length = 0;  // [cm] of all those
};

/// [ms] When a beat began, and how long it was until the next one, apart from any rest.
struct BeatTiming {
  double start = undefined;
  double wait = undefined;
};

/// Paced tissue. Protocols, recording, checkpoints and the farm know a model only through this.
///
/// A wave can outlive its beat, so pacing and results are separate: advance() paces one more beat,
/// and next_result() hands over finished beats in order, at once or (in a TimedModel) some beats
/// later. Call it until it is empty after each advance().
///
/// All but the const accessors are collective, and errors are thrown on every rank.
class Model {
 public:
  virtual ~Model() = default;

  /// The points that this rank has in each field.
  virtual const Domain& domain() const = 0;
  /// A line for the user on how it computes, such as the instruction set.
  virtual std::string method() const = 0;

  /// Takes every parameter. They hold from the next advance().
  virtual void set_parameters(const Parameters& parameters) = 0;
  /// Paces the next beat, numbered from 1. Throws SimulationFailure once it has handed over all
  /// the beats that it can. Only a TimedModel has anything to tell a listener.
  virtual void advance(const TraceListener* listener) = 0;
  /// The number of the oldest finished beat not yet handed over, whose values field() now gives.
  virtual std::optional<std::int64_t> next_result() = 0;
  /// The local range of a field of the description, until the next advance() or next_result().
  virtual std::span<const double> field(const std::string& name) const = 0;

  /// The state between beats, once next_result() is empty. It holds no parameters. The bulk of
  /// the beats in flight may be in deferred fields.
  virtual State save() const = 0;
  /// Goes on from save(), made on any number of ranks, with the same bits.
  virtual void restore(const State& state) = 0;
  /// Starts a new experiment from save() on the same grid: the next beat is number 1, and the
  /// beats still in flight are never handed over.
  virtual void branch_from(const State& state) = 0;
};

/// What joins each of a rank's points to its neighbours.
struct Links {
  /// [cm^(axes - 2)] Of the conductances, for a conductivity of 1 along the fibres.
  double unit = 0;
  std::vector<Index> offsets;
  std::vector<std::vector<float>> conductances;  // by offset, and then by point
};

/// A model whose beats have a course in time, and whose waves can outlive them or be blocked.
class TimedModel : public Model {
 public:
  /// The stimulus from the next advance() on. Like the parameters, it is no part of the state.
  virtual void set_pulse(const Pulse& pulse) = 0;
  /// Whether the next advance() measures any biomarkers. In other beats they are NaN.
  virtual void want_biomarkers(bool /*is_wanted*/) {}
  /// Lets `duration` [ms] pass with no stimulus. Beats may finish, as after advance().
  virtual void rest(double duration, const TraceListener* listener) = 0;
  /// Rests for about a beat. To finish a run, call it until the last wanted beat has come.
  virtual void wait() = 0;

  /// Of the beat that next_result() handed over last.
  virtual Conduction conduction() const = 0;
  virtual BeatTiming timing() const = 0;
  /// [ms] When the beat that was paced last began.
  virtual double latest_start() const = 0;
  /// As they are at present.
  virtual const Links& links() const = 0;
  /// All since the last call, which is due after each advance(), wait() and rest(). An action
  /// potential comes once it has ended, or with `is_last` as far as it has got.
  virtual Excitation take_excitation(bool is_last) = 0;
};

}  // namespace alternans
