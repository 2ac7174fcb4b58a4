#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/ionic/events/firings.hpp"
#include "alternans/model/excitation.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// A square of the grid round which a wave turns.
struct Singularity {
  Index corner;   // the lowest
  int normal;     // the axis
  int chirality;  // 1 if the wave goes anticlockwise, as seen from the higher side, and -1 if not

  /// [cm]
  Place centre(double dx) const;
};

/// Collective. Those of the whole tissue at each of `times`, which are in order and within the
/// interval of the firings.
std::vector<std::vector<Singularity>> find_singularities(const Firings& firings,
                                                         std::span<const double> times);
/// Of a sheet. They have no identities.
std::vector<Tip> as_tips(std::span<const Singularity> singularities, double dx);

/// Gives tips their identities, from one census to the next.
class TipTracks {
 public:
  /// `reach` [cm] is that of passive spread, which scales the others.
  explicit TipTracks(double reach) : reach_(reach) {}

  /// Drops the pairs of opposite tips that are too close to be told apart, and names the others.
  const std::vector<Tip>& follow(std::vector<Tip> tips);
  const std::vector<Tip>& latest() const { return latest_; }

  void save(State& state) const;
  void restore(const State& state);

 private:
  double reach_;
  std::vector<Tip> latest_;
  std::int64_t named_ = 0;
};

}  // namespace alternans::ionic
