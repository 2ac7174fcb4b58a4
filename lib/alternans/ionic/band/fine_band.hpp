#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "alternans/ionic/band/band_cover.hpp"
#include "alternans/ionic/band/band_points.hpp"
#include "alternans/ionic/band/edge_links.hpp"

namespace alternans::ionic {

/// Resolves the fronts of a sheet or a slab. A band of fine points covers the few cells of a window
/// across which the voltage is too sharp for the grid, and keeps in time with it. The band
/// leads the voltage of those cells, and gains exactly the charge that the cells around it lose.
///
/// Its calls are collective among the ranks that share the window.
class FineBand {
 public:
  /// It calls `work` while it waits for another rank, until that returns false.
  FineBand(BlockStepper& stepper, std::function<bool()> work);

  BandPoints& points() { return points_; }
  void begin_span();
  /// If so, take() needs the window's diffusion.
  bool moves_at(const Substep& substep) const;
  /// Keeps up with a Substep that the window is about to take.
  void take(const WindowState& window, FrontStep step, const Substep& substep);

  /// A bit for each cell that it leads, for each tile of the window.
  const std::uint16_t* covered() const { return cover_.cells().data(); }
  /// [mV/ms] Their rates in the last step of the upstroke, laid out as the window's voltage is.
  const float* rates() const { return rates_.front().cell; }

 private:
  /// A cell's voltage is a weighted sum over the points around its centre.
  struct Term {
    std::int32_t point;
    float weight;
  };

  /// [steps of the upstroke]
  int between_moves() const;
  void step_upstroke(const WindowState& window, const FrontStep& step, float stimulated);
  void move(const WindowState& window, bool is_stimulated);
  void choose_rims(const WindowState& window);
  void find_centres();
  void list_readings(std::ptrdiff_t own);
  void lay_out_stimulus(const WindowTiles& window);
  void pass_heat(std::ptrdiff_t number, HeatPass pass, std::ptrdiff_t offset, const Blocks& tiles);
  void diffuse(BlockExchange& exchange);
  void find_rates(const WindowState& window);
  FineTiles tiles();

  BlockStepper& stepper_;
  std::function<bool()> work_;
  BandPoints points_;
  BandCover cover_;
  HeatPasses passes_;
  std::tuple<std::int64_t, Index, double> made_for_;  // the geometry's revision, parts and step

  // [steps of the upstroke] In the present long step.
  int done_ = 0;
  int slow_lead_ = 0;  // of the points' slow currents over the cells'

  // Until the band next moves.
  bool is_shared_ = false;
  LargeVector<FloatRow> centres_;  // for each pass, the weight of each point's own voltage
  EdgeLinks links_;
  LargeVector<FloatRow> held_;
  LargeVector<FloatRow> stimulus_;       // [mV/ms]
  std::vector<std::int32_t> led_slots_;  // in the window
  std::vector<Term> terms_;              // equally many for each of those
  LargeVector<FloatRow> rates_;
};

}  // namespace alternans::ionic
