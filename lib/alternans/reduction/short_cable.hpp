#pragma once

#include <memory>
#include <vector>

#include "alternans/reduction/linear_fit.hpp"
#include "alternans/stability/periodic_state.hpp"

namespace alternans::reduction {

/// [cm] Of the kernels' terms, for cells this far apart. The widest is nearly sqrt(2 D APD), which
/// is as far as voltage spreads in a beat.
std::vector<double> kernel_widths(double diffusion, double apd, double dx);
/// Others, with which a second fit shows how much depends on that choice.
std::vector<double> widths_of_check(std::vector<double> widths);

/// A piece of the input's cable that holds the kernel's reach to either side of its middle. It
/// follows its period-one state through the parameters, on one rank, and measures there.
class ShortCable {
 public:
  ShortCable(const StudyContext& alone, std::vector<double> widths);

  const Grid& grid() const { return settings_.grid; }
  const std::vector<double>& widths() const { return widths_; }
  /// [ms] Of the present state.
  double apd() const { return apd_; }

  /// Throws SimulationFailure if it finds no period-one state, and then stays where it was.
  void move_to(const Parameters& parameters, double refinement = 1);
  /// Whether calcium has no alternating mode of its own to speak of.
  bool has_slaved_calcium();
  /// One that `is_check` comes from another place, and has the widths of a check.
  LinearFit linear_response(bool is_slaved, bool is_check = false);
  /// Returns false if the cable hardly follows the pacing once it alternates.
  bool add_saturations(amplitude::CellResponse& response);
  /// Its own first mode of alternans.
  struct OwnMode {
    double growth;  // [1/beat]
    // [cm] How far its c reaches from either end, if it is confined to that end. Otherwise 0.
    double site_reach;
    double end_reach;
  };
  OwnMode own_mode();

 private:
  ImpulseResponse respond(double offset, bool has_mixed_signs);

  std::vector<double> widths_;
  double site_end_;  // [cm] of the stimulus
  ModelSettings settings_;
  StudyContext context_;
  std::unique_ptr<BeatMap> map_;
  stability::PeriodicState periodic_;
  double apd_ = 0;
};

}  // namespace alternans::reduction
