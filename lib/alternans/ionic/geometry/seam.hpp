#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

/// Joins the ends of a closed ring. Its last block is short, so the blocks on the two sides do not
/// line up, and each side copies the other's values one by one.
class Seam {
 public:
  explicit Seam(const Geometry& geometry);

  /// Whether it lies at this end of the local range.
  bool lies_at(Side side) const { return ends_[side]; }
  bool lies_at_any(Ends ends) const {
    return (ends[left] && ends_[left]) || (ends[right] && ends_[right]);
  }

  /// For the ranks at both sides or for neither. Fills `reach` places beyond it, where the local
  /// range has `places`. They have `values` each: get(place, k) and set(place, k, value).
  template <class Get, class Set>
  void copy_across(std::ptrdiff_t places, std::ptrdiff_t reach, int values, Get get, Set set) {
    const auto each_value = [&](std::ptrdiff_t first, auto visit) {
      for (std::ptrdiff_t place = first, index = 0; place < first + reach; ++place) {
        for (int k = 0; k < values; ++k) visit(place, k, copies_[index++]);
      }
    };
    const auto read = [&](std::ptrdiff_t place, int k, float& copy) {
      copy = get(place - floor_divide(place, places) * places, k);  // a short ring repeats
    };
    copies_.resize(reach * values);
    for (const Side side : {left, right}) {
      if (!ends_[side]) continue;
      // A lone rank reads what this side needs. Two ranks each read what the other does.
      const bool reads_tail = (side == left) == (partner_ == alone);
      each_value(reads_tail ? places - reach : 0, read);
      if (partner_ != alone) swap_with_partner();
      each_value(side == left ? -reach : places, set);
    }
  }

 private:
  static constexpr int alone = -1;
  void swap_with_partner();

  Communicator owners_;
  Ends ends_;
  int partner_ = alone;
  std::vector<float> copies_;
  std::vector<float> received_;
};

}  // namespace alternans::ionic
