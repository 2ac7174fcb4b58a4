#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "alternans/ionic/ghosts.hpp"
#include "alternans/ionic/interpolation.hpp"
#include "alternans/ionic/schedule.hpp"

namespace alternans::ionic {
namespace {

// [ms] For these times after its upstroke a cell is part of the wavefront, and releases calcium.
constexpr float front_time = 0.9;
constexpr float alert_time = 24;

/// A block's window takes in at most this many blocks on each side. What lies beyond cannot reach
/// it within a step, and so its result is the same wherever the ranks' boundaries are.
constexpr std::ptrdiff_t reach = FrontStep::most_blocks / 2;
constexpr std::ptrdiff_t ghost_cells = ghost_blocks * block_cells;

/// Blocks from `begin` up to `end`, counted from this rank's first.
struct Blocks {
  std::ptrdiff_t begin = 0;
  std::ptrdiff_t end = 0;
  bool operator==(const Blocks&) const = default;
};

/// Rows for each block of a share and its ghosts.
class BlockArray {
 public:
  BlockArray(std::ptrdiff_t blocks, int rows)
      : storage_((blocks + 2 * ghost_blocks) * rows), rows_(rows) {}

  FloatRow* block(std::ptrdiff_t index) { return &storage_[(index + ghost_blocks) * rows_]; }
  /// With one row a block, the cells are contiguous.
  float* cells() { return block(0)->cell; }
  float& at(std::ptrdiff_t cell, int row = 0) {
    return block(cell / block_cells)[row].cell[cell % block_cells];
  }
  float at(std::ptrdiff_t cell, int row = 0) const {
    return storage_[(cell / block_cells + ghost_blocks) * rows_ + row].cell[cell % block_cells];
  }

 private:
  std::vector<FloatRow> storage_;
  int rows_;
};

class MultirateStepper final : public Stepper {
 public:
  explicit MultirateStepper(const Tissue& tissue)
      : tissue_(tissue),
        layout_(tissue.layout()),
        cells_(tissue.cable().local_points()),
        blocks_(tissue.blocks()),
        ghosts_(tissue.cable()),
        state_(blocks_, layout_.rows()),
        lead_(blocks_, 1),
        next_lead_(blocks_, 1),
        alert_(blocks_, 1),
        stimulus_(blocks_, 1),
        window_(std::ptrdiff_t{FrontStep::most_blocks} * layout_.rows()) {
    for (std::ptrdiff_t cell = -ghost_cells; cell < blocks_ * block_cells + ghost_cells; ++cell) {
      stimulus_.cells()[cell] = static_cast<float>(tissue.stimulus(cell));
    }
    State start;
    for (const Variable& variable : layout_.variables) {
      start.fields[variable.name].assign(cells_, variable.start);
    }
    restore(start);
  }

  void prepare(const Pacing& pacing) override {
    pacing_ = pacing;
    schedule_ = make_schedule(tissue_.scales(), pacing);
    tables_ = make_tables(tissue_, schedule_, table_storage_);
    history_.resize(FrontStep::most_blocks * block_cells * schedule_.front_steps);
    samples_.resize(schedule_.front_steps + 1);
  }

  std::string describe() const override {
    return fmt::format("multirate steps of {:.3g} to {:.3g} ms", schedule_.step(upstroke_level),
                       schedule_.long_step);
  }

  void pace(Responses& responses, const StepObserver& observe) override {
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) lead_.at(cell) = lead_of(cell);
    tissue_.code().shift_totals(state_.block(0), tissue_.rows(), blocks_, 1);
    ghosts_.send_cells(lead_.cells(), alert_.cells());
    for (std::int64_t done = 0; done < schedule_.long_steps; ++done) {
      const double time = static_cast<double>(done) * schedule_.long_step;
      ghosts_.receive_cells(lead_.cells(), alert_.cells());
      if (observe) observe(time, schedule_.long_step);
      if (blocks_ > 0) step(time, done + 1 == schedule_.long_steps, responses);
    }
    tissue_.code().shift_totals(state_.block(0), tissue_.rows(), blocks_, -1);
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
    std::vector<double>& alert = state.fields["alert"];
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) alert.push_back(alert_.at(cell));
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
    const double* alert = has_slopes ? state.field("alert").data() : nullptr;
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      alert_.at(cell) = has_slopes ? static_cast<float>(alert[cell]) : alert_time;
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

  float lead_of(std::ptrdiff_t cell) const {
    return state_.at(cell, 0) +
           0.5F * tables_.step[long_level] * state_.at(cell, layout_.voltage_slope());
  }

  void step(double time, bool is_last, Responses& responses) {
    if (time < pacing_.stimulus_duration) {
      for (std::ptrdiff_t cell = -ghost_cells; cell < blocks_ * block_cells + ghost_cells; ++cell) {
        if (stimulus_.cells()[cell] != 0) alert_.cells()[cell] = alert_time;
      }
    }
    find_fronts();
    if (!fronts_.empty()) {
      ghosts_.fill_blocks(state_.block(0), layout_.rows(),
                          {fronts_.front().begin<reach, fronts_.back().end> blocks_ - reach});
    }

    // The ends go first, so that the neighbours need not wait for the middle.
    Blocks middle = {std::min(ghost_blocks, blocks_), blocks_ - ghost_blocks};
    for (const Blocks& front : fronts_) {
      if (front.begin < middle.begin) middle.begin = std::clamp(front.end, middle.begin, blocks_);
      if (front.end > middle.end) middle.end = std::min(middle.end, front.begin);
    }
    middle.end = std::max(middle.begin, middle.end);
    step_blocks({0, middle.begin}, time, responses);
    step_blocks({middle.end, blocks_}, time, responses);
    if (!is_last) ghosts_.send_cells(next_lead_.cells(), alert_.cells());
    step_blocks(middle, time, responses);
    std::swap(lead_, next_lead_);
  }

  /// No front may straddle an end of `blocks` within the share.
  void step_blocks(const Blocks& blocks, double time, Responses& responses) {
    if (blocks.begin == blocks.end) return;
    const QuietStep quiet{
        tables_,        tissue_.rows(), state_.block(0),   lead_.cells(), next_lead_.cells(),
        alert_.cells(), alert_time,     schedule_.stencil, &responses,    time};
    std::ptrdiff_t next = blocks.begin;
    for (const Blocks& front : fronts_) {
      if (front.end <= blocks.begin || front.begin >= blocks.end) continue;
      tissue_.code().step_quiet(quiet, next, front.begin);
      step_front(front, time, responses);
      next = front.end;
    }
    tissue_.code().step_quiet(quiet, next, blocks.end);
  }

  /// The runs of blocks near rising cells, as far as `reach` past the share.
  void find_fronts() {
    alerted_.clear();
    tissue_.code().find_alerted(alert_.cells(), -(reach + 1) * block_cells,
                                (blocks_ + reach + 1) * block_cells, alert_time - front_time,
                                alerted_);
    const auto block_of = [](std::ptrdiff_t cell) {
      return (cell + ghost_cells) / block_cells - ghost_blocks;
    };
    fronts_.clear();
    for (const std::ptrdiff_t cell : alerted_) {
      const Blocks near = {std::max(block_of(cell - schedule_.margin), -reach),
                           std::min(block_of(cell + schedule_.margin) + 1, blocks_ + reach)};
      if (near.begin >= near.end) continue;
      if (fronts_.empty() || fronts_.back().end < near.begin) fronts_.push_back(near);
      fronts_.back().end = near.end;
    }
  }

  void step_front(const Blocks& front, double time, Responses& responses) {
    const int rows = layout_.rows();
    const FloatRow* before = state_.block(front.begin);
    if (front.end - front.begin > reach + 1) {  // several windows, each from the old state
      snapshot_.assign(before, before + (front.end - front.begin) * rows);
      before = snapshot_.data();
    }
    Blocks solved;
    const std::ptrdiff_t end = std::min(front.end, blocks_);
    for (std::ptrdiff_t block = std::max<std::ptrdiff_t>(front.begin, 0); block < end; ++block) {
      const Blocks window = {std::max(front.begin, block - reach),
                             std::min(front.end, block + reach + 1)};
      if (window != solved) solve(window, before + (window.begin - front.begin) * rows, time);
      solved = window;
      take_block(window, block, time, responses);
    }
  }

  /// What the stencil carries [mV/ms] from the cells from `face` on to those before it.
  float flow_back_across(std::ptrdiff_t face) {
    const float* lead = lead_.cells() + face;
    float weight = 0;
    float flow = 0;
    for (std::ptrdiff_t k = std::ssize(schedule_.stencil) - 1; k > 0; --k) {
      weight += schedule_.stencil[k];
      flow += weight * (lead[k - 1] - lead[-k]);
    }
    return flow;
  }

  void solve(const Blocks& window, const FloatRow* before, double time) {
    const std::ptrdiff_t blocks = window.end - window.begin;
    // The window gains through its ends exactly what the quiet blocks lose.
    std::array<float, FrontStep::most_blocks * block_cells> inflow{};
    inflow[0] = -flow_back_across(window.begin * block_cells);
    inflow[blocks * block_cells - 1] = flow_back_across(window.end * block_cells);
    FrontStep step{
        tables_,
        {tissue_.rows().of(window.begin), tissue_.rows().stride},
        window_.data(),
        static_cast<int>(blocks),
        schedule_.pool_steps,
        schedule_.front_steps,
        schedule_.upstroke_steps,
        static_cast<float>(pacing_.coupling),
        inflow.data(),
        stimulus_.block(window.begin)->cell,
        static_cast<float>((pacing_.stimulus_duration - time) / schedule_.step(upstroke_level)),
        history_.data()};
    while (true) {
      std::copy_n(before, blocks * layout_.rows(), window_.begin());
      if (tissue_.code().step_front(step)) return;
      step.tables.shapes = nullptr;
    }
  }

  void take_block(const Blocks& window, std::ptrdiff_t block, double time, Responses& responses) {
    const FloatRow* after = &window_[(block - window.begin) * layout_.rows()];
    FloatRow* rows = state_.block(block);
    const float length = tables_.step[long_level];
    for (std::ptrdiff_t lane = 0; lane < block_cells; ++lane) {
      const std::ptrdiff_t cell = block * block_cells + lane;
      const float start = rows[0].cell[lane];
      const float v = after[0].cell[lane];
      const float calcium = after[layout_.calcium()].cell[lane];
      if (is_wild(v)) responses.diverge(cell, time);
      if ((start >= responses.threshold()) != (v >= responses.threshold())) {
        samples_[0] = start;
        report_crossing(window, cell, time, {rows[layout_.calcium()].cell[lane], calcium},
                        responses);
      }
      if (v >= responses.firing_level() && start < responses.firing_level()) responses.fire(cell);
      if (rows[layout_.voltage_slope() + 1].cell[lane] > 0 &&
          after[layout_.voltage_slope() + 1].cell[lane] <= 0) {
        responses.see_calcium(cell, std::max(calcium, rows[layout_.calcium()].cell[lane]));
      }
      const bool rises = v - start > rising_rate * length && start < rising_below;
      alert_.cells()[cell] = rises ? alert_time : std::max(alert_.cells()[cell] - length, 0.0F);
      next_lead_.cells()[cell] = v + 0.5F * length * after[layout_.voltage_slope()].cell[lane];
    }
    std::copy_n(after, layout_.rows(), rows);
  }

  void report_crossing(const Blocks& window, std::ptrdiff_t cell, double time,
                       std::array<double, 2> calcium_at_ends, Responses& responses) {
    const std::ptrdiff_t stride = (window.end - window.begin) * block_cells;
    for (int done = 0; done < schedule_.front_steps; ++done) {
      samples_[done + 1] = history_[done * stride + cell - window.begin * block_cells];
    }
    const double threshold = responses.threshold();
    const bool was_above = samples_[0] >= threshold;
    std::ptrdiff_t last = 0;
    while ((samples_[last + 1] >= threshold) == was_above) ++last;
    const double part = crossing(samples_, last, threshold) / schedule_.front_steps;
    const double when = time + part * schedule_.long_step;
    const double calcium = std::lerp(calcium_at_ends[0], calcium_at_ends[1], part);
    was_above ? responses.fall(cell, when, calcium) : responses.rise(cell, when, calcium);
  }

  const Tissue& tissue_;
  const CellLayout& layout_;
  std::ptrdiff_t cells_;
  std::ptrdiff_t blocks_;
  Ghosts ghosts_;
  BlockArray state_;
  BlockArray lead_;
  BlockArray next_lead_;
  BlockArray alert_;
  BlockArray stimulus_;

  Pacing pacing_;
  Schedule schedule_;
  std::vector<Tables::Curve> table_storage_;
  Tables tables_;

  // Scratch of one step.
  std::vector<std::ptrdiff_t> alerted_;
  std::vector<Blocks> fronts_;
  std::vector<FloatRow> snapshot_;
  std::vector<FloatRow> window_;
  std::vector<float> history_;
  std::vector<double> samples_;
};

}  // namespace

std::unique_ptr<Stepper> make_multirate_stepper(const Tissue& tissue) {
  return std::make_unique<MultirateStepper>(tissue);
}

}  // namespace alternans::ionic
