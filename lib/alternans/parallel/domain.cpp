#include "alternans/parallel/domain.hpp"

#include <utility>

namespace alternans {
namespace {

Domain::Cuts square_cuts(const Grid& grid, int ranks) {
  const auto perimeter = [&](int across) {
    return grid.columns() * (ranks / across) + grid.rows * across;
  };
  int across = 1;
  for (int count = 2; count <= ranks; ++count) {
    if (ranks % count == 0 && perimeter(count) < perimeter(across)) across = count;
  }
  Domain::Cuts cuts;
  for (const int axis : {0, 1}) {
    const int parts = axis == 0 ? across : ranks / across;
    for (int k = 0; k <= parts; ++k) {
      cuts[axis].push_back((k * grid.shape()[axis] + parts - 1) / parts);
    }
  }
  return cuts;
}

}  // namespace

Domain::Domain(Communicator ranks, const Grid& grid, Cuts cuts)
    : ranks_(std::move(ranks)), grid_(grid), cuts_(std::move(cuts)), box_(box_of(ranks_.rank())) {}

Domain::Domain(const Communicator& ranks, const Grid& grid)
    : Domain(ranks, grid, square_cuts(grid, ranks.size())) {}

Box Domain::box_of(int rank) const {
  const int column = rank % across();
  const int row = rank / across();
  return {{cuts_[0][column], cuts_[1][row], 0},
          {cuts_[0][column + 1], cuts_[1][row + 1], grid_.layers}};
}

int Domain::owner_of(const Index& index) const {
  const auto part = [&](int axis) {
    const std::vector<std::int64_t>& cuts = cuts_[axis];
    return static_cast<int>(std::ranges::upper_bound(cuts, index[axis]) - cuts.begin()) - 1;
  };
  return part(1) * across() + part(0);
}

std::optional<std::int64_t> Domain::cell_of(std::int64_t point) const {
  const Index index = grid_.index_of(point);
  return box_.holds(index) ? std::optional(box_.offset_of(index)) : std::nullopt;
}

std::vector<double> Domain::gather(std::span<const double> values) const {
  const std::vector<double> joined = ranks_.gather(values);
  std::vector<double> whole(joined.size());
  auto next = joined.begin();
  for (int rank = 0; ranks_.is_root() && rank < ranks_.size(); ++rank) {
    box_of(rank).each(
        [&, all = grid_.box()](const Index& index) { whole[all.offset_of(index)] = *next++; });
  }
  return whole;
}

}  // namespace alternans
