#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "alternans/analysis/tracker.hpp"
#include "alternans/experiment/output_size.hpp"
#include "alternans/experiment/recorder.hpp"

namespace alternans {

struct ObservedRun {
  const Experiment& experiment;
  Supervisor& supervisor;
  Model& model;
  Schedule& schedule;
  const PatternTracker& tracker;
  Recorder& recorder;
};

/// Follows a paced run, through those of these calls that it overrides. All are collective.
class Observer {
 public:
  explicit Observer(const ObservedRun& run) : run_(run) {}
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  virtual ~Observer() = default;

  /// Before a beat or a rest. It may put a listener of its own in front of the others.
  virtual const TraceListener* listen(const TraceListener* others) { return others; }
  /// After a beat that began at `start` [ms], or after a rest if that is NaN.
  virtual void after_interval(double /*start*/) {}
  /// After a wait for the last waves, which is no part of the protocol.
  virtual void after_wait() {}
  /// The model has handed over a beat of this step, and the tracker has seen it.
  virtual void take_beat(const BeatView& /*view*/, const Step& /*step*/) {}
  /// No more beats will come. A run that failed or was stopped is not complete.
  virtual void finish(bool /*is_complete*/) {}

  virtual void save(State& /*state*/) const {}
  virtual void restore(const State& /*state*/) {}

 protected:
  const Domain& domain() const { return run_.model.domain(); }
  bool is_root() const { return domain().ranks().is_root(); }

  ObservedRun run_;
};

/// Something that a paced run follows besides its records.
struct Measure {
  using RowCounts = std::map<std::string, double>;  // by axis

  bool (*applies)(const Experiment&);
  std::unique_ptr<Observer> (*observe)(const ObservedRun&);
  /// Adds its datasets, if it has any, and estimates their rows.
  void (*lay_out)(const Experiment&, const Domain&, store::Layout&) = nullptr;
  RowCounts (*count_rows)(const Experiment&, const ProtocolTotals&) = nullptr;
};

/// Those that apply, in the order in which they observe.
std::vector<Measure> measures_of(const Experiment& experiment);

/// Each has a file in the folder `measures`.
namespace measures {

extern const Measure afterdepolarisations, block_notices, ecg, excitation, members, steadiness,
    traces;

template <class Kind>
std::unique_ptr<Observer> make(const ObservedRun& run) {
  return std::make_unique<Kind>(run);
}

}  // namespace measures
}  // namespace alternans
