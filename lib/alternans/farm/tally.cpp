#include "alternans/farm/tally.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace alternans {

using store::RunState;
using store::RunStatus;

void Tally::add(const ListedRun& run, const std::optional<RunStatus>& status, bool is_running) {
  double fraction = 0;
  if (status && status->has_ended(run.beats)) {
    fraction = 1;
    ++(status->state == RunState::finished ? total_.done : total_.failed);
    if (status->state == RunState::failed) list_failure(status->failure);
  } else {
    ++(is_running ? total_.running : status ? total_.stopped : total_.waiting);
    if (status && run.beats > 0) {
      fraction = status->fraction_done() * static_cast<double>(status->beats) /
                 static_cast<double>(run.beats);
    }
  }
  ++total_.runs;
  total_.beats += run.beats;
  cost_ += run.cost;
  cost_done_ += run.cost * fraction;
  if (!status) return;
  total_.beats_done += status->beats_done;
  total_.beats_saved += status->beats_saved;
  total_.rest_saved += status->rest_saved;
  if (status->state == RunState::failed) return;  // its time says nothing of the speed
  seconds_ += status->seconds;
  cost_timed_ += run.cost * fraction;
  if (fraction < 1) longest_left_ = std::max(longest_left_, status->seconds_left);
}

FolderStatus Tally::result() {
  total_.fraction_done = cost_ > 0 ? cost_done_ / cost_ : 0;
  if (total_.done + total_.failed == total_.runs) {
    total_.seconds_left = 0;
  } else if (!total_.is_sweep && longest_left_ > 0) {
    total_.seconds_left = longest_left_;
  } else if (cost_timed_ > 0) {
    const auto groups = static_cast<double>(std::max<std::int64_t>(1, total_.running));
    total_.seconds_left =
        std::max(longest_left_, (cost_ - cost_done_) * seconds_ / cost_timed_ / groups);
  }
  return total_;
}

void Tally::list_failure(const std::string& failure) {
  constexpr std::size_t failures_listed = 5;
  if (total_.failures.size() == failures_listed) return;
  total_.failures.push_back(total_.is_sweep ? fmt::format("run {}: {}", total_.runs, failure)
                                            : failure);
}

}  // namespace alternans
