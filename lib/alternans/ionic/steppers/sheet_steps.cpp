#include <algorithm>
#include <bit>
#include <map>
#include <utility>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/geometry/ghost_tiles.hpp"
#include "alternans/ionic/geometry/sheet_diffusion.hpp"
#include "alternans/ionic/steppers/front_report.hpp"
#include "alternans/ionic/steppers/front_tiles.hpp"
#include "alternans/ionic/steppers/long_steps.hpp"
#include "alternans/ionic/steppers/quiet_order.hpp"
#include "alternans/parallel/profile.hpp"

// All of a sheet's tiles that hold fronts make one window. A rank steps its own and the ghosts
// among them, and so computes what a single rank would.
namespace alternans::ionic {
namespace {

class SheetSteps final : public LongSteps {
 public:
  SheetSteps(const SheetGeometry& geometry, const CellParameters& parameters, BlockState& state)
      : LongSteps(parameters.code(), state),
        geometry_(geometry),
        row_(parameters.layout().rows),
        diffusion_(geometry, code_),
        finder_(geometry, code_),
        ghosts_(geometry, row_.count()),
        report_(code_),
        currents_(geometry.stored_blocks().end * block_cells) {
    for (std::vector<float>& frame : stages_) frame.resize(diffusion_.frame_size());
  }

  void take(std::int64_t first, std::int64_t end) override {
    hand_on({0, geometry_.blocks()}, first);
    send();
    for (std::int64_t number = first; number < end; ++number) {
      turn_to(number);
      list_tiles(finder_.find());
      step_.diffusion = diffusion_.terms();
      order_.begin(std::span(tiles_).first(own_tiles_));
      if (!tiles_.empty()) step_fronts(number);
      finish_quiet_tiles(number, number + 1 < end);
    }
  }

  void forget_parameters() override { weights_.clear(); }

 private:
  using TileWeights = std::array<FloatRow, StencilWeights::mask + 1>;

  void prepare() override {
    diffusion_.prepare(step_.tables.step[long_level]);
    finder_.prepare(sizes_.margin);
    const std::ptrdiff_t depth = std::max(diffusion_.depth(), finder_.depth());
    if (std::exchange(depth_, depth) != depth) order_.plan(geometry_, depth);
    const Pulse& pulse = span_.stimulus;
    if (pulse.duration > 0 && std::exchange(pulse_, pulse) != pulse) {
      geometry_.lay_out(pulse, currents_.data());
    }
  }

  /// [ms]
  double stimulus_left(std::int64_t number) const {
    return span_.start + span_.stimulus.duration - time_of(number);
  }

  // Tiles differ only in the edges that they touch.
  const FloatRow* weights_of(std::ptrdiff_t block) {
    const auto [column, row] = geometry_.tile_of(block);
    const Patch all = geometry_.tile_partition().whole();
    const auto [known, is_new] =
        weights_.try_emplace({column == 0, column + 1 == all.right, row == 0, row + 1 == all.top});
    for (std::ptrdiff_t lane = 0; is_new && lane < block_cells; ++lane) {
      const std::int64_t x = column * tile_columns + lane % tile_columns;
      const std::int64_t y = row * tile_rows + lane / tile_columns;
      const auto weights = geometry_.weights_at(x, y);
      for (int k = 0; k < StencilWeights::count; ++k) known->second[k].cell[lane] = weights[k];
      known->second[StencilWeights::mask].cell[lane] =
          std::bit_cast<float>(Patch::of(geometry_.grid()).holds(x, y) ? ~0U : 0U);
    }
    return known->second.data();
  }

  void list_tiles(std::span<const std::uint8_t> is_front) {
    tiles_.clear();
    own_tiles_ = 0;
    for (std::ptrdiff_t block = 0; block < std::ssize(is_front); ++block) {
      if (is_front[block] == 0) continue;
      tiles_.push_back({block, diffusion_.place_of(block), weights_of(block)});
      if (block < geometry_.blocks()) ++own_tiles_;
    }
    ghosts_.choose(is_front);
  }

  /// Shows these blocks to the finder and the diffusion, as they are at the start of a step.
  void hand_on(const Blocks& blocks, std::int64_t number) {
    Outlook& outlook = state_.outlook(number);
    if (stimulus_left(number) > 0) {
      for (auto slot = blocks.begin * block_cells; slot < blocks.end * block_cells; ++slot) {
        if (currents_[slot] != 0) outlook.timer()[slot] = StepControl::release_time;
      }
    }
    finder_.take(outlook.timer(), blocks);
    diffusion_.take(outlook.predicted(), blocks);
  }

  void send() {
    finder_.send();
    diffusion_.send();
  }

  /// Returns whether any was left in the first `count` stretches.
  bool step_some_quiet(std::size_t count, std::ptrdiff_t most) {
    const Blocks blocks = order_.next(count, most);
    step_quiet(blocks);
    return !blocks.empty();
  }

  // If there is a next step, its messages travel while the inner tiles take this one.
  void finish_quiet_tiles(std::int64_t number, bool has_next) {
    const std::vector<Blocks>& stretches = order_.stretches();
    for (std::size_t done = 0;; ++done) {
      if (has_next && done == order_.shared_stretches()) send();
      if (has_next && done > order_.shared_stretches()) diffusion_.poll();
      if (done == stretches.size()) return;
      while (step_some_quiet(done + 1, stretches[done].size())) continue;
      finish(stretches[done], number);
      if (has_next) hand_on(stretches[done], number + 1);
    }
  }

  // A rank that waits for its ghosts takes quiet steps.
  void fill_ghosts(int rows) {
    constexpr std::ptrdiff_t at_once = 8;  // [blocks] which take about as long as a message
    ghosts_.fill(step_.state, rows,
                 [this] { return step_some_quiet(order_.stretches().size(), at_once); });
  }

  void step_fronts(std::int64_t number) {
    const ProfiledActivity profiled(Activity::fronts);
    const int rows = row_.count();
    const auto grow = [](auto& room, std::size_t size) {
      room.resize(std::max(room.size(), size));
    };
    grow(before_, own_tiles_ * rows);
    grow(work_, tiles_.size() * WindowTiles::work_rows(row_));
    grow(history_, own_tiles_ * sizes_.front_steps * block_cells);
    grow(highest_inward_, tiles_.size() * block_cells);
    fill_ghosts(rows);
    for (std::ptrdiff_t k = 0; k < own_tiles_; ++k) {
      std::copy_n(step_.state + tiles_[k].block * rows, rows, &before_[k * rows]);
    }

    FrontStep steps = short_steps(step_, sizes_, stimulus_left(number));
    steps.constants = step_.constants;
    steps.state = step_.state;
    steps.stimulus = currents_.data();
    steps.history = history_.data();
    steps.highest_inward = highest_inward_.data();
    const auto renew_ghosts = [](void* context) {
      SheetSteps& self = *static_cast<SheetSteps*>(context);
      self.fill_ghosts(1 + self.row_.fast_gates);
    };
    code_.step_front(steps, WindowTiles{.list = tiles_.data(),
                                        .own = own_tiles_,
                                        .count = std::ssize(tiles_),
                                        .pitch = diffusion_.pitch(),
                                        .mean_voltage = diffusion_.mean_voltage(),
                                        .stages = {stages_[0].data(), stages_[1].data()},
                                        .work = work_.data(),
                                        .renew_ghosts = renew_ghosts,
                                        .context = this});

    for (std::ptrdiff_t k = 0; k < own_tiles_; ++k) {
      if (k + 1 < own_tiles_) step_.detector->expect(tiles_[k + 1].block);
      report_.conclude(tiles_[k].block,
                       {&before_[k * rows], step_.state + tiles_[k].block * rows,
                        &history_[k * sizes_.front_steps * block_cells], block_cells,
                        sizes_.front_steps, &highest_inward_[k * block_cells]},
                       ~0U, step_, sizes_);
    }
  }

  const SheetGeometry& geometry_;
  BlockRows row_;
  SheetDiffusion diffusion_;
  FrontTileFinder finder_;
  GhostTiles ghosts_;
  QuietOrder order_;
  std::ptrdiff_t depth_ = 0;  // [cells] for which that is planned
  FrontReport report_;
  Pulse pulse_;                  // that `currents_` holds
  std::vector<float> currents_;  // [mV/ms] for each stored slot
  std::map<std::array<bool, 4>, TileWeights> weights_;

  // Scratch of one step.
  std::vector<FrontTile> tiles_;
  std::ptrdiff_t own_tiles_ = 0;
  std::array<std::vector<float>, 2> stages_;
  std::vector<FloatRow> before_;
  std::vector<FloatRow> work_;
  std::vector<float> history_;
  std::vector<float> highest_inward_;
};

/// Of a rank with no cells.
class NoSteps final : public LongSteps {
 public:
  NoSteps(const CellCode& code, BlockState& state) : LongSteps(code, state) {}
  void take(std::int64_t /*first*/, std::int64_t /*end*/) override {}

 private:
  void prepare() override {}
};

}  // namespace

std::unique_ptr<LongSteps> make_sheet_steps(const SheetGeometry& geometry,
                                            const CellParameters& parameters, BlockState& state) {
  if (geometry.cells() == 0) return std::make_unique<NoSteps>(parameters.code(), state);
  return std::make_unique<SheetSteps>(geometry, parameters, state);
}

}  // namespace alternans::ionic
