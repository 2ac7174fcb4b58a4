#pragma once

#include <cstdint>

#include "alternans/ionic/events/event_log.hpp"
#include "alternans/ionic/events/tips.hpp"

namespace alternans::ionic {

/// Which action potentials are handed on one by one.
enum class KeptActivations { none, extra, all };

/// Gathers what a sheet or a slab does, whether or not that makes beats.
class ActivationLog {
 public:
  /// `reach` [cm] is that of passive spread.
  ActivationLog(const Domain& domain, KeptActivations kept, bool has_calcium, double reach)
      : domain_(domain), kept_(kept), has_calcium_(has_calcium), reach_(reach), tracks_(reach) {}

  /// An action potential whose times count from `now` [ms]. Its `beat` is NaN if it is extra.
  void add(std::ptrdiff_t cell, const ActionPotential& potential, double beat, double now);
  /// Collective. What is added later goes in new layers.
  void end_layers();
  /// Collective. Those that fall due in the interval of the firings, which ends at `now` [ms].
  void take_censuses(const Firings& firings, double now);
  Excitation take();

  /// The tips or the filaments at the latest census, and the length [cm] of the latter.
  std::int64_t tips() const { return std::ssize(tracks_.latest()) + filaments_; }
  double filament_length() const { return filament_length_; }

  void save(State& state) const;
  void restore(const State& state);
  void reset_clock() { censuses_ = 0; }

 private:
  void grow_layers(std::size_t count);

  Domain domain_;
  KeptActivations kept_;
  bool has_calcium_;
  double reach_;
  TipTracks tracks_;
  std::int64_t filaments_ = 0;
  double filament_length_ = 0;
  std::int64_t censuses_ = 0;
  Excitation excitation_;
  std::size_t first_layer_ = 0;
};

}  // namespace alternans::ionic
