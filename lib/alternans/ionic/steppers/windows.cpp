#include "alternans/ionic/steppers/windows.hpp"

#include <utility>

#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {

Windows::Windows(const CableGeometry& geometry, const CellParameters& parameters,
                 const Fronts& fronts)
    : geometry_(geometry),
      parameters_(parameters),
      fronts_(fronts),
      code_(parameters.code()),
      row_(parameters.layout().rows),
      report_(code_) {}

void Windows::step(const Blocks& front, const LongStep& step, std::int64_t number) {
  const ProfiledActivity profiled(Activity::fronts);
  const int rows = row_.count();
  before_.assign(step.state + front.begin * rows, step.state + front.end * rows);
  const Blocks local = front.within({0, geometry_.blocks()});
  Blocks solved;
  for (std::ptrdiff_t block = local.begin; block < local.end; ++block) {
    const Blocks window = Fronts::window_of(block, front);
    const Task task{front, window, block, &before_[(window.begin - front.begin) * rows], number};
    if (std::exchange(solved, window) != window) solve(task, step);
    take_block(task, step);
  }
  end_front(front, number);
}

}  // namespace alternans::ionic
