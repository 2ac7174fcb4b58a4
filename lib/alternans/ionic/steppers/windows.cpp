#include "alternans/ionic/steppers/windows.hpp"

#include <utility>

#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {

void Windows::step(const Blocks& front) {
  const ProfiledActivity profiled(Activity::fronts);
  const int rows = row_.count();
  before_.assign(step_.state + front.begin * rows, step_.state + front.end * rows);
  const Blocks local = front.within({0, geometry_.blocks()});
  Blocks solved;
  for (std::ptrdiff_t block = local.begin; block < local.end; ++block) {
    const Blocks window = front.within({block - reach, block + reach + 1});
    const Task task{front, window, block, &before_[(window.begin - front.begin) * rows]};
    if (std::exchange(solved, window) != window) solve(task);
    take_block(task);
  }
}

}  // namespace alternans::ionic
