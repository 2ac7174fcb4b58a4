#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "alternans/reduction/first_mode.hpp"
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
  /// Moves, and measures the linear response there. Unless it is told whether calcium is slaved, it
  /// finds out. A check has shorter steps, another place and other widths.
  LinearFit measure_at(const Parameters& parameters, std::optional<bool> is_slaved,
                       bool is_check = false);
  /// Sets the lengths of its ends.
  void add_ends(amplitude::CellResponse& linear);
  /// Returns false if the cable hardly follows the pacing once it alternates.
  bool add_saturations(amplitude::CellResponse& response);
  /// Its own first mode of alternans.
  FirstMode own_mode();

 private:
  ImpulseResponse respond(double offset, bool has_mixed_signs);

  std::vector<double> widths_;
  double site_end_;  // [cm] of the stimulus
  ModelSettings settings_;
  StudyContext context_;
  std::unique_ptr<BeatMap> map_;
  stability::PeriodicState periodic_;
  double apd_ = 0;
  std::size_t shortenings_ = 0;  // of the steps, so far
};

}  // namespace alternans::reduction
