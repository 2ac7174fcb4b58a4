#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "alternans/ionic/events/step_reports.hpp"

namespace alternans::ionic {

/// The voltage and calcium of some cells at given times, interpolated within the shortest steps
/// that those cells took. Times are in ms from the present.
class DenseOutput {
 public:
  /// Of these among a rank's `count` cells.
  DenseOutput(std::vector<std::ptrdiff_t> cells, std::ptrdiff_t count);

  std::span<const std::ptrdiff_t> cells() const { return cells_; }
  bool has(std::ptrdiff_t cell) const { return places_[cell] >= 0; }

  /// Forgets the values so far. The `times` are in order.
  void await(std::vector<double> times);
  void see(std::ptrdiff_t cell, const MidpointStep& step);
  void see(std::ptrdiff_t cell, const SampledStep& step);
  /// Sets its cells' elements to their values at one of the awaited times.
  void read(double time, std::span<double> voltage, std::span<double> calcium) const;

 private:
  struct Value {
    double voltage;  // [mV]
    double calcium;  // [uM]
  };
  /// `value_at` takes the part of the step that has passed.
  template <class ValueAt>
  void fill(std::ptrdiff_t cell, double start, double length, ValueAt value_at);

  std::vector<std::ptrdiff_t> cells_;
  std::vector<std::ptrdiff_t> places_;  // of each cell among those, or -1
  std::vector<double> times_;
  std::vector<Value> values_;  // by time, and then by place
};

}  // namespace alternans::ionic
