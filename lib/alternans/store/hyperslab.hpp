#pragma once

#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

#include "alternans/parallel/domain.hpp"

namespace alternans::store {

/// A number for each axis of a dataset, with the slowest first.
using Extents = std::vector<std::int64_t>;

inline std::int64_t product(const Extents& extents) {
  return std::accumulate(extents.begin(), extents.end(), std::int64_t{1}, std::multiplies<>());
}

inline Extents prefixed(std::int64_t first, Extents others) {
  others.insert(others.begin(), first);
  return others;
}

/// A box of a dataset's elements.
struct Hyperslab {
  Extents start;
  Extents count;

  static Hyperslab whole(const Extents& shape) { return {Extents(shape.size()), shape}; }
  /// This part of some rows of a dataset that has one more axis in front.
  Hyperslab in_rows(std::int64_t first, std::int64_t rows) const {
    return {prefixed(first, start), prefixed(rows, count)};
  }
};

/// A field is stored as z by y by x, without the axes that its grid lacks.
inline Extents in_stored_order(const Index& index, const Grid& grid) {
  return {index.rend() - grid.axes, index.rend()};
}

inline Extents field_shape(const Grid& grid) {
  return in_stored_order(grid.shape(), grid);
}

/// This rank's part of a field.
inline Hyperslab own_part(const Domain& domain) {
  const Box box = domain.box();
  return {in_stored_order(box.begin, domain.grid()),
          in_stored_order({box.count(0), box.count(1), box.count(2)}, domain.grid())};
}

}  // namespace alternans::store
