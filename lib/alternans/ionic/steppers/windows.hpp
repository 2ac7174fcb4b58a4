#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "alternans/ionic/steppers/front_report.hpp"
#include "alternans/ionic/steppers/fronts.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// Takes the long step of a wavefront's blocks in short ones. Long steps are numbered from the
/// start of their span.
class Windows {
 public:
  virtual ~Windows() = default;

  /// Collective. Starts a span, after Fronts has.
  virtual void prepare(const StepSizes& sizes, const Span& /*span*/) { sizes_ = sizes; }
  /// Steps the blocks of a front that are in the local range.
  void step(const Blocks& front, const LongStep& step, std::int64_t number);

  // For windows that keep a state of their own.
  virtual void forget_parameters() {}
  /// For both ranks at a boundary or for neither, once all earlier steps have been taken there.
  virtual void fill_ghosts(std::int64_t /*number*/, Ends /*wanted*/) {}
  virtual void end_span() {}
  virtual void save(State& /*state*/) const {}
  virtual void restore(const State& /*state*/) {}

 protected:
  /// A block and its window. `before` holds the window's cells at the start of the step.
  struct Task {
    Blocks front;
    Blocks window;
    std::ptrdiff_t block = 0;
    FloatRow* before = nullptr;
    std::int64_t number = 0;
  };

  Windows(const CableGeometry& geometry, const CellParameters& parameters, const Fronts& fronts);

  /// Neighbouring blocks that have the same window share one call.
  virtual void solve(const Task& task, const LongStep& step) = 0;
  /// Puts the block's cells in their place, and concludes their step.
  virtual void take_block(const Task& task, const LongStep& step) = 0;
  virtual void end_front(const Blocks& /*front*/, std::int64_t /*number*/) {}

  const CableGeometry& geometry_;
  const CellParameters& parameters_;
  const Fronts& fronts_;
  const CellCode& code_;
  BlockRows row_;
  StepSizes sizes_;
  FrontReport report_;

 private:
  std::vector<FloatRow> before_;  // scratch of one step
};

/// Windows of the grid's own cells.
std::unique_ptr<Windows> make_grid_windows(const CableGeometry& geometry,
                                           const CellParameters& parameters, const Fronts& fronts);
/// Windows of fine points, which resolve the upstroke.
std::unique_ptr<Windows> make_fine_windows(const CableGeometry& geometry,
                                           const CellParameters& parameters, const Fronts& fronts);

}  // namespace alternans::ionic
