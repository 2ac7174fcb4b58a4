#include "alternans/ionic/steppers/long_steps.hpp"

#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {

void LongSteps::turn_to(std::int64_t number) {
  Outlook& now = state_.outlook(number);
  Outlook& next = state_.outlook(number + 1);
  step_.predicted = now.predicted();
  step_.next_predicted = next.predicted();
  step_.timer = now.timer();
  step_.next_timer = next.timer();
  step_.time = time_of(number);
}

void LongSteps::step_quiet(const Blocks& blocks) const {
  if (blocks.empty()) return;
  const ProfiledActivity profiled(Activity::quiet_blocks);
  code_.step_quiet(step_, blocks);
}

// Now and then the increments are added to their variables, so that they stay small.
void LongSteps::finish(const Blocks& blocks, std::int64_t number) const {
  constexpr std::int64_t folding_period = 32;
  if ((number + 1) % folding_period == 0) code_.fold_increments(state_.rows(), blocks);
}

}  // namespace alternans::ionic
