#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

// [ms] For these times after its upstroke a cell is part of the wavefront, and releases calcium.
inline constexpr float front_time = 0.9;
inline constexpr float refinement_time = 24;

/// Finds the runs of blocks near rising cells, and takes their long step in short ones.
class Fronts {
 public:
  /// A block's window takes in at most this many blocks on each side. What lies beyond cannot reach
  /// it within a step, and so its result is the same wherever the ranks' boundaries are.
  static constexpr std::ptrdiff_t reach = FrontStep::most_blocks / 2;

  explicit Fronts(const CellParameters& cell_parameters);
  void prepare(const StepSizes& sizes, const Pacing& pacing);

  /// The fronts within `blocks`, in order, until the next call. It reads the alerts of one more
  /// block on each side, and first raises those of the cells that are being stimulated.
  const std::vector<Blocks>& find(const Blocks& blocks, float* timer, double time);
  /// Steps the blocks of a front that are in this rank's share.
  void step(const Blocks& front, const LongStep& step);

 private:
  float flow_back_across(const float* predicted) const;
  void solve(const Blocks& window, const FloatRow* before, const LongStep& step);
  void take_block(const Blocks& window, std::ptrdiff_t block, const LongStep& step);
  void report_cell(const Blocks& window, std::ptrdiff_t block, std::ptrdiff_t lane,
                   const LongStep& step);
  void report_crossing(const Blocks& window, std::ptrdiff_t cell,
                       std::array<double, 2> calcium_at_ends, const LongStep& step);

  const CellParameters& cell_parameters_;
  const CellLayout& layout_;
  BlockArray stimulus_;
  StepSizes sizes_;
  Pacing pacing_;

  // Scratch of one step.
  std::vector<std::ptrdiff_t> rising_;
  std::vector<Blocks> found_;
  std::vector<FloatRow> snapshot_;
  std::vector<FloatRow> window_;
  std::vector<float> history_;
  std::vector<double> samples_;
};

}  // namespace alternans::ionic
