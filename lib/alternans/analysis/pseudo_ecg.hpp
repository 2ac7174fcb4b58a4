#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/model/electrode.hpp"
#include "alternans/model/model.hpp"
#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"
#include "alternans/parallel/frame.hpp"

namespace alternans::analysis {

/// The pseudo-ECG of a beat or a rest. Its channels are the electrodes, and then the leads.
struct EcgSegment {
  std::vector<double> times;             // [ms]
  std::vector<double> potentials;        // by time, and then by channel
  std::vector<double> t_wave_alternans;  // by channel, of the latest beat so far, if there is one
};

/// The potential of tissue in a wide bath (Plonsey and Barr, Bioelectricity), less its factor:
///     phi = - int grad(1/r) . (D grad V) / D_along = int div(D grad V) / (r D_along)
/// Each point's term is rounded to a whole number of small units, so that the order of their sum,
/// and with it the number of ranks, cannot matter. All calls are collective.
class PseudoEcg {
 public:
  static constexpr double interval = 1;  // [ms] between samples

  PseudoEcg(const Domain& domain, const std::vector<Electrode>& electrodes,
            std::vector<Lead> leads = {});

  /// `v` [mV] is of the rank's points.
  void sample(double time, std::span<const double> v, const Links& links);
  /// The samples since the last call, which belong to a beat that began at `start` [ms], or to a
  /// rest if that is NaN.
  EcgSegment conclude(double start);

  /// Between segments.
  void save(State& state) const;
  void restore(const State& state);

 private:
  struct LeadField {
    double unit = 0;              // of the potential
    std::vector<double> weights;  // 1/r over that, at each of the rank's points
  };
  /// The part of a beat's potentials that is not due to any wavefront.
  struct TWave {
    std::vector<double> times;       // [ms] since the beat began
    std::vector<double> potentials;  // by time, and then by channel
  };

  void note_upstrokes(double time, std::span<const double> v);
  void find_sources(double time, const Links& links);
  /// Adds a value for each channel, from every second sum.
  void add_channels(const std::int64_t* sums, std::vector<double>& potentials) const;
  std::vector<double> largest_differences() const;

  Frame frame_;
  std::vector<LeadField> fields_;  // of each electrode
  std::vector<Lead> leads_;
  std::vector<std::int64_t> places_;            // of the rank's points in the frame
  std::vector<std::array<double, 2>> sources_;  // of those: the whole, and that of the T wave
  // Of each point of the frame.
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
