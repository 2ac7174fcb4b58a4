#include "alternans/parallel/frame.hpp"

namespace alternans {
namespace {

Box frame_around(const Box& box, const Grid& grid, std::int64_t reach) {
  if (box.size() == 0) return {};
  const Index one = {1, grid.rows > 1 ? 1 : 0, grid.layers > 1 ? 1 : 0};
  Box room = grid.box().widened(one);
  if (grid.is_ring) room.begin[0] = -reach;
  return box.widened({reach, reach, reach}).within(room);
}

std::vector<StarForest::Leaf> points_around(const Domain& domain, std::int64_t reach,
                                            bool wraps_forward) {
  const Grid& grid = domain.grid();
  const Box frame = frame_around(domain.box(), grid, reach);
  std::vector<StarForest::Leaf> leaves;
  frame.each([&, all = grid.box()](const Index& index) {
    Index source = index;
    if (grid.is_ring && (index[0] < 0 || wraps_forward)) source[0] = grid.image(index[0]);
    if (domain.box().holds(index) || !all.holds(source)) return;
    const int owner = domain.owner_of(source);
    leaves.push_back({frame.offset_of(index), owner,
                      frame_around(domain.box_of(owner), grid, reach).offset_of(source)});
  });
  return leaves;
}

}  // namespace

Frame::Frame(const Domain& domain, std::int64_t reach, bool wraps_forward)
    : domain_(domain),
      box_(frame_around(domain.box(), domain.grid(), reach)),
      halo_(domain.ranks(), box_.size(), points_around(domain, reach, wraps_forward)) {}

}  // namespace alternans
