#include "alternans/ionic/steppers/time_skewing.hpp"

#include <algorithm>
#include <utility>

namespace alternans::ionic {
namespace {

constexpr std::ptrdiff_t shortest_climb = 8;  // [blocks] shorter stretches cost more than they gain

}  // namespace

TimeSkewing::TimeSkewing(std::ptrdiff_t blocks, Ends cable_ends, std::int64_t first,
                         std::int64_t end, Take take)
    : blocks_(blocks), cable_ends_(cable_ends), oldest_(first), end_(end), take_(std::move(take)) {}

Ends TimeSkewing::ends_due() const {
  const Blocks& done = taken(oldest_);
  return {done.empty() || done.begin > 0, done.empty() || done.end < blocks_};
}

// The earliest steps go first, since the neighbours will wait for those.
bool TimeSkewing::climb() {
  if (is_tiled()) return false;  // its waves are many, and its waits short
  for (std::int64_t step = oldest_; step < std::min(oldest_ + most_ahead, end_); ++step) {
    const Blocks room = allowed(step, blocks_);
    if (room.empty()) break;
    if (room.size() - taken(step).size() >= shortest_climb && widen(step, room)) return true;
  }
  return false;
}

void TimeSkewing::finish_oldest() {
  if (is_tiled() && taken(oldest_).empty()) take_tiles();
  const Blocks done = std::exchange(taken_[slot(oldest_)], {});
  if (done.empty()) {
    take_({oldest_, {0, blocks_}});
  } else {
    if (done.begin > 0) take_({oldest_, {0, done.begin}});
    if (done.end < blocks_) take_({oldest_, {done.end, blocks_}});
  }
  ++oldest_;
}

// Ghosts are made from the `ghost_blocks` at an end, which must then all be at one step. So those
// wait for the oldest step if a neighbour reads them, and otherwise begin each step together.
Blocks TimeSkewing::allowed(std::int64_t step, std::ptrdiff_t limit) const {
  const Blocks ready = step == oldest_ ? Blocks{0, blocks_} : taken(step - 1);
  if (ready.size() <= ghost_blocks) return {};
  const bool to_left = cable_ends_[left] && ready.begin == 0;
  const bool to_right = cable_ends_[right] && ready.end == blocks_ && limit >= blocks_;
  return {to_left ? 0 : std::max(ready.begin + 1, ghost_blocks),
          to_right ? blocks_ : std::min({ready.end - 1, blocks_ - ghost_blocks, limit})};
}

void TimeSkewing::take_tiles() {
  for (std::ptrdiff_t first = 0; first < blocks_; first += tile) {
    for (std::int64_t step = oldest_; step < std::min(oldest_ + tiled_steps, end_); ++step) {
      widen(step, allowed(step, first + tile));
    }
  }
}

bool TimeSkewing::widen(std::int64_t step, const Blocks& room) {
  if (room.empty()) return false;
  const auto take_early = [&](const Blocks& blocks, bool opens_left, bool opens_right) {
    return take_({step,
                  blocks,
                  {opens_left && blocks.begin > 0, opens_right && blocks.end < blocks_},
                  true});
  };
  Blocks& done = taken_[slot(step)];
  const std::ptrdiff_t before = done.size();
  if (done.empty()) {
    done = take_early(room, true, true);
  } else {
    if (room.begin < done.begin) {
      done.begin -= take_early({room.begin, done.begin}, true, false).size();
    }
    if (done.end < room.end) done.end += take_early({done.end, room.end}, false, true).size();
  }
  return done.size() > before;
}

}  // namespace alternans::ionic
