#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

/// Fills what lies beyond the ends of a cable, in a rank's ghosts and the padding of its last
/// block: by mirroring, or across the seam of a closed ring. A ring's last block is short, so the
/// blocks on the two sides do not line up, and each side copies the other's values one by one.
class CableEnds {
 public:
  /// [cells] A rank's outermost ghosts are never read: they only hold what the others may mirror.
  static constexpr std::ptrdiff_t reach = (ghost_blocks - 1) * block_cells;

  explicit CableEnds(const Geometry& geometry);

  /// Of cells that have so many `values`, where `at(cell, k)` is a reference to each. At a seam it
  /// fills `count` cells, and is for the ranks on both sides or for neither.
  template <class At>
  void fill(Ends wanted, std::ptrdiff_t count, int values, At at) {
    copy_across_seam(wanted, cells_, count, values, at,
                     [&](std::ptrdiff_t cell, int k, float value) { at(cell, k) = value; });
    for (const Side side : {left, right}) {
      if (!wanted[side]) continue;
      for (const auto [to, from] : mirrors_[side]) {
        for (int k = 0; k < values; ++k) at(to, k) = at(from, k);
      }
    }
  }

  /// Fills `count` places beyond a seam, if that lies at a wanted end. The local range has
  /// `places`, with `values` each: get(place, k) and set(place, k, value).
  template <class Get, class Set>
  void copy_across_seam(Ends wanted, std::ptrdiff_t places, std::ptrdiff_t count, int values,
                        Get get, Set set) {
    if (!(wanted[left] && seam_[left]) && !(wanted[right] && seam_[right])) return;
    const auto each_value = [&](std::ptrdiff_t first, auto visit) {
      for (std::ptrdiff_t place = first, index = 0; place < first + count; ++place) {
        for (int k = 0; k < values; ++k) visit(place, k, copies_[index++]);
      }
    };
    const auto read = [&](std::ptrdiff_t place, int k, float& copy) {
      copy = get(place - floor_divide(place, places) * places, k);  // a short ring repeats
    };
    copies_.resize(count * values);
    for (const Side side : {left, right}) {
      if (!seam_[side]) continue;
      // A lone rank reads what this side needs. Two ranks each read what the other does.
      const bool is_alone = seam_[left] && seam_[right];
      each_value((side == left) == is_alone ? places - count : 0, read);
      if (!is_alone) swap_with_partner();
      each_value(side == left ? -count : places, set);
    }
  }

 private:
  void swap_with_partner();

  Communicator ranks_;
  std::ptrdiff_t cells_;
  Ends seam_;
  int partner_;
  std::array<std::vector<std::array<std::int32_t, 2>>, 2> mirrors_;  // to and from, on each side
  std::vector<float> copies_;
  std::vector<float> received_;
};

}  // namespace alternans::ionic
