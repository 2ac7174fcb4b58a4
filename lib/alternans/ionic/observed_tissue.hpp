#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "alternans/ionic/pacing/pacemaker.hpp"
#include "alternans/ionic/tissue.hpp"
#include "alternans/model/model.hpp"

namespace alternans::ionic {

struct Divergence {
  std::int64_t point = 0;
  std::string explanation = {};
};

/// Tissue with all that watches it: the detector, and any listeners. It knows nothing of
/// beats. Its calls are collective.
class ObservedTissue {
 public:
  ObservedTissue(CellCode code, const Communicator& ranks, const ModelSettings& settings);

  const Geometry& geometry() const { return *geometry_; }
  const CellLayout& layout() const { return code_.layout(); }
  const Stepper& stepper() const { return tissue_->stepper(); }
  Detector& detector() { return detector_; }
  const Detector& detector() const { return detector_; }

  /// `refinement` divides every step.
  void set(const Parameters& parameters, double refinement);
  /// Joins the ends of a ring, or parts them.
  void set_closed(bool is_closed);

  /// Until the next call, these are given samples at multiples of their intervals from now.
  void listen(const TraceListener* listener);
  /// `now` [ms] is what the listeners are told of the interval's start.
  std::optional<Divergence> advance(const Interval& interval, double now);
  std::optional<Divergence> find_divergence() const;

  LatestPotential latest_at(std::int64_t point) const;
  /// [mV] between the first point and the last.
  double difference_of_ends() const;
  /// The voltage [mV] at which a point settles with no more stimuli, unless it repolarises.
  std::optional<double> settled_voltage(std::int64_t point);
  /// Before the first stimulus. Tells levels of the cells' own where those cells would rest.
  void find_rests();

  State save() const;
  void restore(const State& state);

 private:
  struct Audience {
    const TraceListener* listener;
    double sampled = -1;  // the multiple of its interval
  };

  void sample(double now, double time, double length);

  CellCode code_;
  ModelSettings settings_;  // with the parameters in force
  double refinement_ = 1;
  std::unique_ptr<Geometry> geometry_;
  std::optional<Tissue> tissue_;
  Detector detector_;
  std::vector<Audience> audience_;
  double listened_ = 0;  // [ms]
};

}  // namespace alternans::ionic
