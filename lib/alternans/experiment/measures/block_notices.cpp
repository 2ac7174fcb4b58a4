#include <fmt/format.h>

#include <utility>

#include "alternans/experiment/measure.hpp"

namespace alternans::measures {
namespace {

/// Tells the user of the first block, and of the first stimulus on a plateau.
class BlockNotices final : public Observer {
 public:
  using Observer::Observer;

  void take_beat(const BeatView& view, const Step& /*step*/) override {
    if (!is_root()) return;
    if (view.conduction.is_interrupted && !std::exchange(has_warned_, true)) {
      run_.supervisor.warn(
          fmt::format("stimulus {} fell on tissue that had not repolarised, so beat {}'s APD there "
                      "includes its effect. Later cases are not reported",
                      view.beat + 1, view.beat));
    }
    if (view.beat != run_.tracker.blocks().first_beat()) return;
    const Grid& grid = domain().grid();
    const std::int64_t point = grid.nearest_point(view.conduction.block.value_or(Place{}));
    run_.supervisor.inform(fmt::format("the first block is at beat {}, {}; the run goes on",
                                       view.beat, grid.place_of(point)));
  }

 private:
  bool has_warned_ = false;
};

}  // namespace

const Measure block_notices = {
    [](const Experiment& experiment) { return experiment.model->is_timed(); }, make<BlockNotices>};

}  // namespace alternans::measures
