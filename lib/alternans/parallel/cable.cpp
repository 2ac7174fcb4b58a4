#include "alternans/parallel/cable.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace alternans {

std::int64_t Grid::mirrored(std::int64_t index) const {
  if (points == 1) return 0;
  const std::int64_t period = 2 * (points - 1);
  const std::int64_t phase = std::abs(index) % period;
  return std::min(phase, period - phase);
}

Cable::Cable(Communicator ranks, Grid grid, std::int64_t block)
    : ranks_(std::move(ranks)),
      grid_(grid),
      block_(block),
      begin_(begin_of(ranks_.rank())),
      end_(begin_of(ranks_.rank() + 1)) {}

std::int64_t Cable::begin_of(int rank) const {
  const std::int64_t blocks = (grid_.points + block_ - 1) / block_;
  const std::int64_t each = blocks / ranks_.size();
  // The last block is short, so the last ranks take the blocks that are left over.
  const std::int64_t with_one_more =
      each == 0 ? rank : std::max<std::int64_t>(0, rank + blocks % ranks_.size() - ranks_.size());
  return std::min(grid_.points, (rank * each + with_one_more) * block_);
}

}  // namespace alternans
