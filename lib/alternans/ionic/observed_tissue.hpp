#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "alternans/ionic/cells/release_noise.hpp"
#include "alternans/ionic/divergence.hpp"
#include "alternans/ionic/events/dense_output.hpp"
#include "alternans/ionic/pacing/pacemaker.hpp"
#include "alternans/ionic/tissue.hpp"
#include "alternans/model/model.hpp"

namespace alternans::ionic {

/// Tissue with all that watches it: the detector, and any listeners. It knows nothing of
/// beats. Its calls are collective.
class ObservedTissue {
 public:
  ObservedTissue(CellCode code, const Communicator& ranks, const ModelSettings& settings);

  const Geometry& geometry() const { return geometry_; }
  const CellLayout& layout() const { return code_.layout(); }
  const Stepper& stepper() const { return tissue_->stepper(); }
  Detector& detector() { return detector_; }
  const Detector& detector() const { return detector_; }

  /// `refinement` divides every step.
  void set(const Parameters& parameters, double refinement);
  /// Joins the ends of a ring, or parts them.
  void set_closed(bool is_closed);
  /// Before each advance(). Gives the cells the `calcium_noise` of this beat.
  void draw_noise(std::int64_t beat);

  /// From the time `now` [ms] until the next call, these are given their samples.
  void listen(const TraceListener* listener, double now);
  /// `now` [ms] is what the listeners are told of the interval's start.
  std::optional<Divergence> advance(const Interval& interval, double now);
  std::optional<Divergence> find_divergence() const;

  std::vector<double> variables_at(std::int64_t point) const;
  LatestPotential latest_at(std::int64_t point) const;
  /// [mV] between the first point and the last.
  double difference_of_ends() const;
  /// The lowest voltage [mV] that a point reaches with no more stimuli, unless it repolarises.
  std::optional<double> settled_voltage(std::int64_t point);
  /// Before each beat or rest. At the start, and after a change of the cells, it tells levels of
  /// the cells' own where those cells will rest.
  void find_rests();
  /// After restore(): whether that has been done for the cells as they now are.
  void set_knows_rests(bool knows_rests) { knows_rests_ = knows_rests; }

  const Links& links() const;
  const CellVariables& variables() const { return tissue_->variables(); }
  /// Starts afresh from the variables of `state` alone, and from any that the input gives.
  void start_from(const State& state);

  State save() const;
  void restore(const State& state);

 private:
  struct Audience {
    const TraceListener* listener;
    double origin;            // [ms] since the start
    double next;              // the multiple of its interval, from there, that is due next
    std::vector<double> due;  // [ms since the start] within the present step
    std::vector<std::ptrdiff_t> cells = {};  // that it reads

    double next_time() const { return origin + next * listener->interval; }
  };

  /// Makes the tissue anew, with its present state.
  void rebuild(bool is_closed);
  /// Lets the tissue run on in pauses [ms], and then puts it back. The test is told how many it has
  /// had.
  template <class Test>
  void look_ahead(double pause, Detector& detector, Test goes_further);
  /// Before each step, which begins at `time` [ms] after the present, `now`.
  void sample(double now, double time, double length);
  /// Hands over the samples within the step that has ended.
  void deliver(double now);
  void tell(const Audience& audience, double time, std::vector<std::vector<double>>& values);
  void trace_cell_variables(Audience& audience, const Interval& interval, double now);

  CellCode code_;
  ModelSettings settings_;  // with the parameters in force
  double refinement_ = 1;
  ReleaseNoise noise_;
  bool has_noise_ = false;  // in the tissue as it is made
  Geometry geometry_;
  std::unique_ptr<Tissue> tissue_;
  Detector detector_;
  bool knows_rests_ = false;
  mutable Links links_;
  mutable std::pair<std::int64_t, bool> linked_ = {-1,
                                                   false};  // the geometry's revision, and its seam
  std::vector<Audience> audience_;
  std::vector<Audience> cell_audience_;      // those that ask for the cell's own variables
  std::optional<DenseOutput> dense_;         // of the cells that they read
  std::vector<std::vector<double>> traced_;  // the voltage and the calcium
};

}  // namespace alternans::ionic
