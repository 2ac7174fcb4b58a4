#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// [ms] A point that stays above the threshold for longer never recovers.
inline constexpr double longest_apd = 10'000;

/// One action potential of one point. Times are in ms from the present, and what has not happened
/// yet is NaN.
struct ActionPotential {
  enum Mark {
    regenerative = 1,  // the net ionic current was inward at a depolarised voltage
    stimulated = 2,    // a stimulus reached the point before it had repolarised
    interrupted = 4,   // it fired again, or was stimulated twice, before it fell to the threshold
    unmeasured = 8,    // it began in a run with another measure
    ongoing = 16,      // it has not ended
    stuck = 32,        // nor has it for `longest_apd`
  };

  double activation = undefined;      // it rose through the threshold
  double firing = undefined;          // it had reached the firing level
  double repolarisation = undefined;  // it fell through the threshold, or was interrupted
  double diastolic_interval = undefined;
  double calcium_peak = undefined;  // [uM]
  int marks = 0;

  bool is(Mark mark) const { return (marks & mark) != 0; }
  double duration() const {
    return is(interrupted) || is(unmeasured) ? undefined : repolarisation - activation;
  }
  /// Until when it can excite a neighbour. A high threshold may have only the spike above it.
  double end() const { return std::max(repolarisation, firing + 20); }
  /// Makes the present `elapsed` [ms] later.
  void age(double elapsed);
};

/// Stores an action potential for each point, in fields whose names start with `prefix`.
void save_each(const std::vector<ActionPotential>& potentials, const std::string& prefix,
               State& state);
std::vector<ActionPotential> restore_each(const std::string& prefix, const State& state);

/// Action potentials of a rank's points. Layer k has the k-th of each point that has so many.
class EventLog {
 public:
  using Layer = std::vector<ActionPotential>;

  explicit EventLog(std::ptrdiff_t cells) : cells_(cells) {}

  void add(std::ptrdiff_t cell, const ActionPotential& potential);
  /// Calls `visit` with each of the cell's, oldest first.
  template <class Visit>
  void each_of(std::ptrdiff_t cell, Visit visit) const {
    for (const Layer& layer : layers) {
      if (std::isnan(layer[cell].firing)) return;
      visit(layer[cell]);
    }
  }
  std::int64_t depth() const { return std::ssize(layers); }
  /// Adds empty layers, up to this many.
  void deepen(std::int64_t count) { layers.resize(count, Layer(count > depth() ? cells_ : 0)); }
  void age(double elapsed);

  /// The depth must be the same on all ranks.
  void save(State& state) const;
  void restore(const State& state);

  std::vector<Layer> layers;

 private:
  std::ptrdiff_t cells_;
};

}  // namespace alternans::ionic
