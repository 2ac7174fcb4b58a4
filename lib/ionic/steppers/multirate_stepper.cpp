#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "alternans/ionic/geometry/ghosts.hpp"
#include "alternans/ionic/steppers/fronts.hpp"
#include "alternans/ionic/steppers/time_skewing.hpp"

namespace alternans::ionic {
namespace {

/// What neighbouring blocks read of each other, at the start of a long step.
struct Outlook {
  explicit Outlook(std::ptrdiff_t blocks) : predicted(blocks, 1), timer(blocks, 1) {}
  BlockArray predicted;
  BlockArray timer;
};

class MultirateStepper final : public Stepper {
 public:
  explicit MultirateStepper(const CellParameters& cell_parameters)
      : cell_parameters_(cell_parameters),
        layout_(cell_parameters.layout()),
        cells_(cell_parameters.cable().local_points()),
        blocks_(cell_parameters.blocks()),
        ghosts_(cell_parameters.cable()),
        fronts_(cell_parameters),
        state_(blocks_, layout_.rows()),
        outlooks_{Outlook(blocks_), Outlook(blocks_)} {
    State start;
    for (const Variable& variable : layout_.variables) {
      start.fields[variable.name].assign(cells_, variable.start);
    }
    restore(start);
  }

  void prepare(const Pacing& pacing) override {
    sizes_ = choose_step_sizes(cell_parameters_.scales(), pacing);
    tables_ = make_tables(cell_parameters_, sizes_, table_storage_);
    fronts_.prepare(sizes_, pacing);
  }

  std::string describe() const override {
    return fmt::format("multirate steps of {:.3g} to {:.3g} ms", sizes_.step(upstroke_level),
                       sizes_.long_step);
  }

  void pace(Responses& responses, const StepObserver& observe) override {
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell)
      outlook(0).predicted.at(cell) = predicted_voltage(cell);
    cell_parameters_.code().shift_totals(state_.block(0), cell_parameters_.rows(), blocks_, 1);
    if (observe) {  // it must find every block at the same step
      for (std::int64_t step = 0; step < sizes_.long_steps; ++step) {
        observe(time_of(step), sizes_.long_step);
        take_steps(step, step + 1, responses);
      }
    } else {
      take_steps(0, sizes_.long_steps, responses);
    }
    if (sizes_.long_steps % 2 == 1) std::swap(outlooks_[0], outlooks_[1]);
    cell_parameters_.code().shift_totals(state_.block(0), cell_parameters_.rows(), blocks_, -1);
  }

  std::vector<double> variable(int index) const override {
    std::vector<double> values(cells_);
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) values[cell] = state_.at(cell, index);
    return values;
  }

  std::optional<std::ptrdiff_t> first_diverged() const override {
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      float sum = 0;
      for (int row = 0; row < layout_.voltage_slope(); ++row) sum += state_.at(cell, row);
      if (!std::isfinite(sum)) return cell;
    }
    return {};
  }

  void save(State& state) const override {
    for (int row = 0; row < layout_.rows(); ++row) state.fields[name_of(row)] = variable(row);
    std::vector<double>& timer = state.fields["alert"];
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell)
      timer.push_back(outlooks_[0].timer.at(cell));
  }

  // With no slopes to go by, every cell starts with short steps.
  void restore(const State& state) override {
    const bool has_slopes = state.fields.contains("alert");
    for (int row = 0; row < layout_.rows(); ++row) {
      const bool is_stored = row < layout_.voltage_slope() || state.fields.contains(name_of(row));
      const double* values = is_stored ? state.field(name_of(row)).data() : nullptr;
      for (std::ptrdiff_t cell = 0; cell < blocks_ * block_cells; ++cell) {
        state_.at(cell, row) =
            is_stored ? static_cast<float>(values[std::min(cell, cells_ - 1)]) : 0;
      }
    }
    const double* timer = has_slopes ? state.field("alert").data() : nullptr;
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      outlooks_[0].timer.at(cell) = has_slopes ? static_cast<float>(timer[cell]) : refinement_time;
    }
  }

 private:
  std::string name_of(int row) const {
    const int slope = row - layout_.voltage_slope();
    if (slope < 0) return layout_.variables[row].name;
    const int total = slope - 1 - layout_.pools;
    if (total >= 0) return layout_.variables[layout_.calcium() + total].name + "_excess";
    return layout_.variables[slope == 0 ? 0 : layout_.gates + slope].name + "_slope";
  }

  float predicted_voltage(std::ptrdiff_t cell) const {
    return state_.at(cell, 0) +
           0.5F * tables_.step[long_level] * state_.at(cell, layout_.voltage_slope());
  }

  double time_of(std::int64_t step) const { return static_cast<double>(step) * sizes_.long_step; }
  Outlook& outlook(std::int64_t step) { return outlooks_[step % 2]; }

  void take_steps(std::int64_t first, std::int64_t end, Responses& responses) {
    if (blocks_ == 0) return;
    TimeSkewing skewing(blocks_, ghosts_.cable_ends(), first, end,
                        [&](const Stretch& stretch) { return take(stretch, responses); });
    while (skewing.oldest() < end) {
      Outlook& now = outlook(skewing.oldest());
      ghosts_.send_cells(now.predicted.cells(), now.timer.cells());
      while (!ghosts_.have_arrived() && skewing.climb()) continue;
      ghosts_.receive_cells(now.predicted.cells(), now.timer.cells());
      fill_ghosts(skewing.oldest(), skewing.ends_due());
      skewing.finish_oldest();
    }
  }

  void fill_ghosts(std::int64_t step, Ends ends) {
    ghosts_.mirror_cells(outlook(step).predicted.cells(), outlook(step).timer.cells(), ends);
    ghosts_.fill_blocks(
        state_.block(0), layout_.rows(),
        {ends[left] && front_crosses(0, step), ends[right] && front_crosses(blocks_, step)});
  }

  /// Whether a front may need the states beyond an end of the share. Both ranks there agree on it.
  bool front_crosses(std::ptrdiff_t face, std::int64_t step) {
    const auto fronts_within = [&](std::ptrdiff_t distance) -> const std::vector<Blocks>& {
      return fronts_.find({face - distance, face + distance}, outlook(step).timer.cells(),
                          time_of(step));
    };
    const Cable& cable = cell_parameters_.cable();
    const std::int64_t point = cable.begin() + face * block_cells;
    // The cable's mirror image, which a front may reach into, is made from cells further in.
    if (point == 0 || cable.grid().points - point <= ghost_blocks * block_cells) {
      return !fronts_within(Fronts::reach).empty();
    }
    const std::vector<Blocks>& fronts = fronts_within(1);
    return !fronts.empty() && fronts.front().size() == 2;
  }

  Blocks take(const Stretch& stretch, Responses& responses) {
    if (stretch.is_early) {
      fill_ghosts(stretch.step, {stretch.blocks.begin == 0, stretch.blocks.end == blocks_});
    }
    Outlook& now = outlook(stretch.step);
    Outlook& next = outlook(stretch.step + 1);
    const LongStep step{.tables = tables_,
                        .constants = cell_parameters_.rows(),
                        .state = state_.block(0),
                        .predicted = now.predicted.cells(),
                        .next_predicted = next.predicted.cells(),
                        .timer = now.timer.cells(),
                        .next_timer = next.timer.cells(),
                        .refinement_time = refinement_time,
                        .stencil = sizes_.stencil,
                        .responses = &responses,
                        .time = time_of(stretch.step)};
    Blocks blocks = stretch.blocks;
    const Blocks with_ghosts = {blocks.begin == 0 ? -Fronts::reach : blocks.begin,
                                blocks.end == blocks_ ? blocks_ + Fronts::reach : blocks.end};
    std::ptrdiff_t quiet_from = blocks.begin;
    for (const Blocks& front : fronts_.find(with_ghosts, now.timer.cells(), step.time)) {
      // A front is stepped whole, and at an open end it may go on.
      if (stretch.is_open[left] && front.begin == blocks.begin) {
        quiet_from = blocks.begin = front.end;
      } else if (stretch.is_open[right] && front.end == blocks.end) {
        blocks.end = front.begin;
      } else if (front.end > 0 && front.begin < blocks_) {
        cell_parameters_.code().step_quiet(step, quiet_from, front.begin);
        fronts_.step(front, step);
        quiet_from = front.end;
      }
    }
    cell_parameters_.code().step_quiet(step, quiet_from, blocks.end);
    return blocks;
  }

  const CellParameters& cell_parameters_;
  const CellLayout& layout_;
  std::ptrdiff_t cells_;
  std::ptrdiff_t blocks_;
  Ghosts ghosts_;
  Fronts fronts_;
  BlockArray state_;
  std::array<Outlook, 2> outlooks_;  // of the even and the odd steps

  StepSizes sizes_;
  std::vector<Tables::Curve> table_storage_;
  Tables tables_;
};

}  // namespace

std::unique_ptr<Stepper> make_multirate_stepper(const CellParameters& cell_parameters) {
  return std::make_unique<MultirateStepper>(cell_parameters);
}

}  // namespace alternans::ionic
