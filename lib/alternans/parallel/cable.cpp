#include "alternans/parallel/cable.hpp"

#include <algorithm>

namespace alternans {
namespace {

std::int64_t first_point(const Grid& grid, std::int64_t block, int rank, int ranks) {
  const std::int64_t blocks = (grid.points + block - 1) / block;
  const std::int64_t each = blocks / ranks;
  // The last block is short, so the last ranks take the blocks that are left over.
  const std::int64_t with_one_more =
      each == 0 ? rank : std::max<std::int64_t>(0, rank + blocks % ranks - ranks);
  return std::min(grid.points, (rank * each + with_one_more) * block);
}

}  // namespace

Cable::Cable(const Communicator& ranks, Grid grid, std::int64_t block)
    : Domain(ranks, grid,
             {first_point(grid, block, ranks.rank(), ranks.size()),
              first_point(grid, block, ranks.rank() + 1, ranks.size()), 0, 1}),
      block_(block) {}

std::int64_t Cable::begin_of(int rank) const {
  return first_point(grid(), block_, rank, ranks().size());
}

}  // namespace alternans
