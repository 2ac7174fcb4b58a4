#include <algorithm>
#include <bit>

#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/ionic/steppers/fine_points.hpp"
#include "alternans/ionic/steppers/windows.hpp"

// Adaptive mesh refinement with one level, after Berger and Oliger (1984, J. Comput. Phys. 53,
// 484). A short cable of fine points moves with each wavefront. It takes its pools, and any points
// that are new to it, from the cells by interpolation. After the step, each cell that it covers
// takes the values of its own point. The other cells of those blocks step as quiet ones do.
namespace alternans::ionic {
namespace {

/// [mV/ms] A point that rises this fast is still in its upstroke, however high it is.
constexpr double upstroke_rate = 5;
constexpr unsigned all_lanes = (1U << block_cells) - 1;

/// A bit for each of a block's cells from `begin` up to `end`.
unsigned lanes_between(std::ptrdiff_t begin, std::ptrdiff_t end) {
  const auto below = [](std::ptrdiff_t lane) {
    return (1U << std::clamp<std::ptrdiff_t>(lane, 0, block_cells)) - 1;
  };
  return below(end) & ~below(begin);
}

class FineWindows final : public Windows {
 public:
  FineWindows(BlockStepper& stepper, FinePoints& points) : Windows(stepper), points_(points) {}

  void begin_span(std::span<const float> stencil) override {
    Windows::begin_span(stencil);
    const std::int64_t revision = stepper_.parameters().revision();
    if (std::exchange(revision_, revision) != revision || sizes_.subdivisions != subdivisions_) {
      constants_ = stepper_.parameters().at_fine_points(sizes_.subdivisions);
    }
    subdivisions_ = sizes_.subdivisions;
    points_.subdivide(sizes_.subdivisions);
    const double variance = geometry_.coupling().strongest * sizes_.subdivisions *
                            sizes_.subdivisions * sizes_.step(upstroke_level);
    std::ranges::copy(heat_kernel(variance, FineLine::reach), line_.heat.begin());
    line_.travel = sizes_.fine_travel;
    cell_history_.resize(samples());
  }

  void step(const Blocks& front) override {
    Windows::step(front);
    points_.forget(stepper_.number(), points_of({front.begin - 1, front.end + 1}));
  }

 private:
  int samples() const { return sizes_.front_steps * row_.planes; }
  std::ptrdiff_t first_point() const { return range_.begin * block_cells; }
  std::ptrdiff_t window_points() const { return range_.size() * block_cells; }
  /// The cable's first cell and its last, counted from this rank's first.
  std::ptrdiff_t first_cell() const { return -geometry_.first_point(); }
  std::ptrdiff_t last_cell() const { return first_cell() + geometry_.grid().points - 1; }
  /// The cells and the points within which a window must stay. A closed ring has no such ends.
  Blocks bounding_cells() const { return bounded({first_cell(), last_cell() + 1}); }
  Blocks bounding_points() const { return bounded({first_cell() * subdivisions_, points_.end()}); }
  Blocks bounded(const Blocks& ends) const {
    constexpr std::ptrdiff_t far = std::ptrdiff_t{1} << 60;
    return geometry_.is_closed() ? Blocks{-far, far} : ends;
  }
  Blocks points_of(const Blocks& blocks) const {
    return {blocks.begin * subdivisions_, blocks.end * subdivisions_};
  }

  void solve(const Task& task) override {
    range_ = fine_blocks_for(task.window);
    if (range_.empty()) return;
    const std::ptrdiff_t points = window_points();
    state_.resize(range_.size() * row_.count());
    stepper_.code().tissue().interpolate(
        {task.before,
         std::min(task.window.size() * block_cells,
                  bounding_cells().end - task.window.begin * block_cells),
         row_.count(), static_cast<int>(subdivisions_),
         first_point() - task.window.begin * block_cells * subdivisions_, state_.data(),
         range_.size()});
    points_.recall(stepper_.number(), range_, state_.data());
    start_voltage_.resize(range_.size());
    for (std::ptrdiff_t k = 0; k < range_.size(); ++k) start_voltage_[k] = state_[k * row_.count()];

    set_currents();
    for (int plane = 0; plane < row_.planes; ++plane) set_images(plane);
    history_.resize(points * samples());
    highest_inward_.resize(points);
    work_.resize(FineLine::work_rows(range_.size(), row_));
    line_.work = work_.data();
    FrontStep steps = stepper_.front_step();
    steps.constants = constants_.view().from(range_.begin);
    steps.state = state_.data();
    steps.blocks = static_cast<int>(range_.size());
    steps.stimulus = currents_.data();
    steps.history = history_.data();
    steps.highest_inward = highest_inward_.data();
    stepper_.code().kernels().step_fine_line(steps, line_);
  }

  /// The blocks of points that a window needs. Cells that have fired, as have both their
  /// neighbours, start nothing new, and so need no margin.
  Blocks fine_blocks_for(const Blocks& window) const {
    const Blocks room =
        points_of(window).within({bounding_points().begin / block_cells,
                                  floor_divide(bounding_points().end - 1, block_cells) + 1});
    const bool is_stimulating = stepper_.is_stimulated(stepper_.number());
    Blocks range = {room.end, room.begin};
    const Blocks cells = bounding_cells().within({window.begin * block_cells - sizes_.margin[0],
                                                  window.end * block_cells + sizes_.margin[0]});
    for (std::ptrdiff_t cell = cells.begin; cell < cells.end; ++cell) {
      if (!(step_.timer[cell] > StepControl::front_timer)) continue;
      const float* around = step_.predicted + cell;
      const bool is_behind =
          std::min({around[-1], around[0], around[1]}) > StepControl::rising_below &&
          !(is_stimulating && stepper_.currents()[cell] != 0);
      const std::ptrdiff_t margin = is_behind ? 0 : sizes_.fine_margin;
      const Blocks near =
          room.within({floor_divide(cell * subdivisions_ - margin, block_cells),
                       floor_divide(cell * subdivisions_ + margin, block_cells) + 1});
      if (!near.empty()) range = {std::min(range.begin, near.begin), std::max(range.end, near.end)};
    }
    return range;
  }

  // The point at the edge of the stimulus takes its share.
  void set_currents() {
    currents_.assign(window_points(), 0);
    if (!stepper_.is_stimulated(stepper_.number())) return;
    const Stimulus& stimulus = stepper_.span().stimulus;
    const Grid fine = geometry_.subdivided(static_cast<int>(subdivisions_));
    for (std::ptrdiff_t k = 0; k < window_points(); ++k) {
      const std::int64_t point = fine.mirrored(first_point() + k - first_cell() * subdivisions_);
      currents_[k] = static_cast<float>(
          stimulus.current_in(fine.box_around(fine.position(point), {fine.dx, 0, 0})));
    }
  }

  // An end of the cable is a mirror. Through any other, the window gains what the cells' stencil
  // carries there. The gradient at the step's start would overshoot, and make that end unstable.
  void set_images(int plane) {
    const std::ptrdiff_t first = first_point();
    const std::ptrdiff_t end = std::min(first + window_points(), bounding_points().end);
    const auto rise_before = [&](std::ptrdiff_t point) {
      const double place =
          (static_cast<double>(point) - 0.5) / static_cast<double>(subdivisions_) + 0.5;
      const float* cell = step_.predicted + plane * step_.predicted_apart +
                          static_cast<std::ptrdiff_t>(std::floor(place));
      const auto weight = static_cast<float>(place - std::floor(place));
      return std::lerp(flow_back_across(stencil_, cell), flow_back_across(stencil_, cell + 1),
                       weight) /
             static_cast<float>(geometry_.coupling().strongest *
                                static_cast<double>(subdivisions_));
    };
    // A cable's mirror lies on its end point, and any other half a spacing beyond the window's.
    const Ends is_cable_end = {first == bounding_points().begin, end == bounding_points().end};
    const std::array<std::ptrdiff_t, 2> twice_mirror = {2 * first - (is_cable_end[left] ? 0 : 1),
                                                        2 * end - (is_cable_end[right] ? 2 : 1)};
    const std::array<float, 2> rise = {is_cable_end[left] ? 0 : rise_before(first),
                                       is_cable_end[right] ? 0 : rise_before(end)};
    for (int k = 0; k < std::ssize(line_.images); ++k) {
      const std::ptrdiff_t to = k % 2 == 0 ? first - 1 - k / 2 : end + k / 2;
      std::ptrdiff_t from = to;
      float offset = 0;
      while (from < first || from >= end) {
        const Side side = from < first ? left : right;
        const std::ptrdiff_t image = twice_mirror[side] - from;
        offset += rise[side] * static_cast<float>(from - image);
        from = image;
      }
      line_.images[k].to = static_cast<std::int32_t>(to - first);
      line_.images[k].from = static_cast<std::int32_t>(from - first);
      line_.images[k].offset[plane] = offset;
    }
  }

  void take_block(const Task& task) override {
    const int rows = row_.count();
    const std::ptrdiff_t first = task.block * block_cells;
    const auto lane_from = [&](std::ptrdiff_t point) {
      return floor_divide(point + subdivisions_ - 1, subdivisions_) - first;
    };
    const unsigned in_cable = lanes_between(0, last_cell() + 1 - first);
    const unsigned covered = in_cable & lanes_between(lane_from(first_point()),
                                                      lane_from(first_point() + window_points()));
    if (covered != in_cable) {
      stepper_.step_quiet({task.block, task.block + 1}, all_lanes & ~(in_cable & ~covered));
    }
    if (range_.empty()) return;

    FloatRow* const cells = step_.state + task.block * rows;
    for (unsigned lanes = covered; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const std::ptrdiff_t point = (first + lane) * subdivisions_ - first_point();
      const float* own = state_[point / block_cells * rows].cell + point % block_cells;
      for (int row = 0; row < rows; ++row) cells[row].cell[lane] = own[row * block_cells];
      for (int k = 0; k < samples(); ++k) {
        cell_history_[k].cell[lane] = history_[k * window_points() + point];
      }
      cell_inward_.cell[lane] = highest_inward_[point];
    }
    if (covered != 0) {
      stepper_.conclude_front(
          task.block,
          {task.before + (task.block - task.window.begin) * rows, cells, cell_history_.front().cell,
           block_cells, sizes_.front_steps, cell_inward_.cell},
          covered);
    }
    mark_rising_cells(first);
    const Blocks own = range_.within(points_of({task.block, task.block + 1}));
    if (own.empty()) return;
    points_.keep(stepper_.number() + 1, own, &state_[(own.begin - range_.begin) * rows]);
  }

  // Where the cells are far apart, a whole upstroke may lie between two of them.
  void mark_rising_cells(std::ptrdiff_t first) const {
    const auto least_rise = static_cast<float>(StepControl::rising_rate * sizes_.long_step);
    const auto late_rise = static_cast<float>(upstroke_rate * sizes_.long_step);
    const float* before = start_voltage_.front().cell;
    const float* after = &history_[(sizes_.front_steps - 1) * window_points()];
    const std::ptrdiff_t shift = first * subdivisions_ - subdivisions_ / 2 - first_point();
    const std::ptrdiff_t end = std::min({shift + block_cells * subdivisions_, window_points(),
                                         bounding_points().end - first_point()});
    for (std::ptrdiff_t k = std::max<std::ptrdiff_t>(shift, 0); k < end; ++k) {
      if (after[k] - before[k] > (before[k] < StepControl::rising_below ? least_rise : late_rise)) {
        step_.next_timer[first + (k - shift) / subdivisions_] = StepControl::release_time;
      }
    }
  }

  FinePoints& points_;
  std::int64_t revision_ = -1;  // of the cells' parameters, for which `constants_` hold
  std::ptrdiff_t subdivisions_ = 0;
  ConstantBlocks constants_;  // at the points
  FineLine line_{};

  // Of the window that was solved last.
  Blocks range_;  // of points
  std::vector<FloatRow> state_;
  std::vector<FloatRow> start_voltage_;
  std::vector<FloatRow> work_;
  std::vector<float> currents_;  // [mV/ms] of the stimulus
  std::vector<float> history_;
  std::vector<float> highest_inward_;
  // The same at the cells of one block.
  std::vector<FloatRow> cell_history_;
  FloatRow cell_inward_{};
};

}  // namespace

std::unique_ptr<Windows> make_fine_windows(BlockStepper& stepper, FinePoints& points) {
  return std::make_unique<FineWindows>(stepper, points);
}

}  // namespace alternans::ionic
