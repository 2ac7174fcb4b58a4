#include "alternans/ionic/events/filaments.hpp"

#include <cmath>
#include <map>

// As many lines leave each cube of the grid as enter it, so a line ends only outside the tissue.
namespace alternans::ionic {
namespace {

/// The cube, named by its lowest corner, that a line enters (1) or leaves (-1) through a square.
Index cube_beside(const Singularity& square, int side) {
  Index cube = square.corner;
  if (square.chirality != side) --cube[square.normal];
  return cube;
}

// The squares' centres make a staircase that wanders by a cell, and so would be too long.
void smooth(std::vector<Place>& vertices, bool is_closed) {
  constexpr int passes = 16;
  const std::size_t count = vertices.size();
  for (int pass = 0; pass < passes; ++pass) {
    const std::vector<Place> old = vertices;
    for (std::size_t k = is_closed ? 0 : 1; k + (is_closed ? 0 : 1) < count; ++k) {
      for (int axis = 0; axis < 3; ++axis) {
        vertices[k][axis] = old[k][axis] / 2 +
                            (old[(k + count - 1) % count][axis] + old[(k + 1) % count][axis]) / 4;
      }
    }
  }
}

}  // namespace

std::vector<Filament> as_filaments(std::span<const Singularity> singularities, const Grid& grid,
                                   double reach) {
  const Box cubes = {{}, shifted(grid.shape(), {-1, -1, -1})};
  std::multimap<Index, const Singularity*> exits;
  for (const Singularity& square : singularities) exits.emplace(cube_beside(square, -1), &square);

  std::vector<Filament> filaments;
  const auto follow = [&](auto exit, bool is_closed) {
    Filament filament{.vertices = {}, .is_closed = is_closed};
    const Singularity* const first = exit->second;
    const Singularity* last = nullptr;
    for (; exit != exits.end(); exit = cubes.holds(cube_beside(*last, 1))
                                           ? exits.lower_bound(cube_beside(*last, 1))
                                           : exits.end()) {
      if (last != nullptr && exit->first != cube_beside(*last, 1)) break;
      last = exits.extract(exit).mapped();
      filament.vertices.push_back(last->centre(grid.dx));
    }
    std::vector<Place>& vertices = filament.vertices;
    smooth(vertices, is_closed);
    if (is_closed) vertices.push_back(vertices.front());
    for (std::size_t k = 1; k < vertices.size(); ++k) {
      const Place &from = vertices[k - 1], &to = vertices[k];
      filament.length += std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
    }
    const bool goes_through =
        !is_closed && first->normal == last->normal && first->chirality == last->chirality;
    if (goes_through || filament.length >= reach) filaments.push_back(std::move(filament));
  };
  for (const Singularity& square : singularities) {
    const Index outside = cube_beside(square, -1);
    if (cubes.holds(outside)) continue;
    auto exit = exits.lower_bound(outside);
    while (exit->second != &square) ++exit;
    follow(exit, false);
  }
  while (!exits.empty()) follow(exits.begin(), true);
  return filaments;
}

}  // namespace alternans::ionic
