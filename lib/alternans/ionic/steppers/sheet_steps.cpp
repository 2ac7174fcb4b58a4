#include <algorithm>
#include <bit>
#include <map>
#include <utility>

#include "alternans/ionic/geometry/ghost_tiles.hpp"
#include "alternans/ionic/geometry/sheet_diffusion.hpp"
#include "alternans/ionic/steppers/front_report.hpp"
#include "alternans/ionic/steppers/front_tiles.hpp"
#include "alternans/ionic/steppers/long_steps.hpp"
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
    for (std::int64_t number = first; number < end; ++number) {
      turn_to(number);
      float* const timer = state_.outlook(number).timer();
      if (stimulus_left() > 0) {
        for (std::ptrdiff_t slot = 0; slot < geometry_.order().slots(); ++slot) {
          if (currents_[slot] != 0) timer[slot] = StepControl::release_time;
        }
      }
      list_tiles(finder_.find(timer, sizes_.margin));
      step_.diffusion = diffusion_.terms(step_.predicted);
      if (!tiles_.empty()) step_fronts();
      std::ptrdiff_t quiet_from = 0;
      for (const FrontTile& tile : std::span(tiles_).first(own_tiles_)) {
        step_quiet({std::exchange(quiet_from, tile.block + 1), tile.block});
      }
      step_quiet({quiet_from, geometry_.blocks()});
      finish({0, geometry_.blocks()}, number);
    }
  }

  void forget_parameters() override { weights_.clear(); }

 private:
  using TileWeights = std::array<FloatRow, StencilWeights::mask + 1>;

  void prepare() override {
    diffusion_.prepare(step_.tables.step[long_level]);
    const Pulse& pulse = span_.stimulus;
    if (pulse.duration > 0 && std::exchange(pulse_, pulse) != pulse) {
      geometry_.lay_out(pulse, currents_.data());
    }
  }

  /// [ms]
  double stimulus_left() const { return span_.start + span_.stimulus.duration - step_.time; }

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

  void step_fronts() {
    const ProfiledActivity profiled(Activity::fronts);
    const int rows = row_.count();
    const auto grow = [](auto& room, std::size_t size) {
      room.resize(std::max(room.size(), size));
    };
    grow(before_, own_tiles_ * rows);
    grow(work_, tiles_.size() * WindowTiles::work_rows(row_));
    grow(history_, own_tiles_ * sizes_.front_steps * block_cells);
    grow(highest_inward_, tiles_.size() * block_cells);
    ghosts_.fill(step_.state, rows);
    for (std::ptrdiff_t k = 0; k < own_tiles_; ++k) {
      std::copy_n(step_.state + tiles_[k].block * rows, rows, &before_[k * rows]);
    }

    FrontStep steps = short_steps(step_, sizes_, stimulus_left());
    steps.constants = step_.constants;
    steps.state = step_.state;
    steps.stimulus = currents_.data();
    steps.history = history_.data();
    steps.highest_inward = highest_inward_.data();
    const auto renew_ghosts = [](void* context) {
      SheetSteps& self = *static_cast<SheetSteps*>(context);
      self.ghosts_.fill(self.step_.state, 1 + self.row_.fast_gates);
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
