#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// One action potential of one point. Times are in ms from the present, and what has not happened
/// yet is NaN.
struct ActionPotential {
  enum Mark {
    regenerative = 1,  // the net ionic current was inward at a depolarised voltage
    struck = 2,        // a stimulus reached the point before it had repolarised
    interrupted = 4,   // it fired again, or was struck twice, before it fell to the threshold
    unmeasured = 8,    // it began in a run with another measure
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

/// The finished action potentials of this rank's points that no beat has claimed, oldest first.
class EventLog {
 public:
  explicit EventLog(std::ptrdiff_t cells) : entries_(cells) {}

  void add(std::ptrdiff_t cell, const ActionPotential& potential) {
    entries_[cell].push_back(potential);
  }
  std::span<const ActionPotential> of(std::ptrdiff_t cell) const { return entries_[cell]; }
  void clear(std::ptrdiff_t cell) { entries_[cell].clear(); }
  /// Null if there is none.
  const ActionPotential* oldest(std::ptrdiff_t cell) const {
    return entries_[cell].empty() ? nullptr : &entries_[cell].front();
  }
  void drop_oldest(std::ptrdiff_t cell) { entries_[cell].erase(entries_[cell].begin()); }
  /// The most entries of any point.
  std::int64_t depth() const;
  void age(double elapsed);

  /// `depth` must be the same on all ranks, and no less than their depth().
  void save(State& state, std::int64_t depth) const;
  /// Returns that depth.
  std::int64_t restore(const State& state);

 private:
  std::vector<std::vector<ActionPotential>> entries_;
};

}  // namespace alternans::ionic
