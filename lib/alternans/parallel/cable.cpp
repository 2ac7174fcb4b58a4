#include "alternans/parallel/cable.hpp"

#include <algorithm>

namespace alternans {
namespace {

Domain::Cuts cuts_in_blocks(const Grid& grid, std::int64_t block, int ranks) {
  const std::int64_t blocks = (grid.points + block - 1) / block;
  const std::int64_t each = blocks / ranks;
  Domain::Cuts cuts = {{{}, {0, 1}}};
  for (int rank = 0; rank <= ranks; ++rank) {
    // The last block is short, so the last ranks take the blocks that are left over.
    const std::int64_t with_one_more =
        each == 0 ? rank : std::max<std::int64_t>(0, rank + blocks % ranks - ranks);
    cuts[0].push_back(std::min(grid.points, (rank * each + with_one_more) * block));
  }
  return cuts;
}

}  // namespace

Cable::Cable(const Communicator& ranks, Grid grid, std::int64_t block)
    : Domain(ranks, grid, cuts_in_blocks(grid, block, ranks.size())) {}

}  // namespace alternans
