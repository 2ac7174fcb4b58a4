#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/model/electrode.hpp"
#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"
#include "alternans/parallel/domain.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::analysis {

/// The pseudo-ECG of a beat or a rest. Potentials are in mV/cm^2.
struct EcgSegment {
  std::vector<double> times;             // [ms]
  std::vector<double> potentials;        // by time, and then by electrode
  std::vector<double> t_wave_alternans;  // by electrode, of the latest beat so far, if there is one
};

/// The potential of a thin fibre in a wide bath (Plonsey and Barr, Bioelectricity), less its
/// factor:
///     phi = - int (dV/dx) d(1/r)/dx dx
/// Each term is rounded to a whole number of small units, so that the order of their sum, and with
/// it the number of ranks, cannot matter. All calls are collective.
class PseudoEcg {
 public:
  static constexpr double interval = 1;  // [ms] between samples

  PseudoEcg(const Domain& cable, const std::vector<Electrode>& electrodes);

  /// `v` [mV] is the local range. A ring that `is_closed` has a last term, across its seam.
  void sample(double time, std::span<const double> v, bool is_closed);
  /// The samples since the last call, which belong to a beat that began at `start` [ms], or to a
  /// rest if that is NaN.
  EcgSegment conclude(double start);

  /// Between segments.
  void save(State& state) const;
  void restore(const State& state);

 private:
  struct Lead {
    double unit = 0;              // [mV/cm^2]
    std::vector<double> weights;  // [units/mV] of the rise from each point to the next
  };
  /// The part of a beat's potentials that is not due to any wavefront.
  struct TWave {
    std::vector<double> times;       // [ms] since the beat began
    std::vector<double> potentials;  // by time, and then by electrode
  };

  void note_upstrokes(double time, std::span<const double> v);
  std::vector<double> largest_differences() const;

  Domain cable_;
  std::vector<Lead> leads_;
  Halo<double> next_point_;
  // Of each point, and of the one after the last.
  std::vector<double> v_;            // [mV] at the latest sample
  std::vector<double> upstroke_at_;  // [ms] when it last rose towards an action potential
  double sampled_at_;                // [ms]
  std::vector<double> times_;
  std::vector<std::int64_t> sums_;  // by time and by electrode: the whole, and its T wave
  double start_ = undefined;        // [ms] of the latest beat
  TWave latest_;
  TWave earlier_;
};

}  // namespace alternans::analysis
