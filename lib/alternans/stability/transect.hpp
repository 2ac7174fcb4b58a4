#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/model/region.hpp"
#include "alternans/parallel/domain.hpp"

namespace alternans::stability {

/// The shortest line from the pacing site to the corner that is farthest from it, along which a
/// mode is measured. On a cable it is the cable. Where the stimulus covers all, it runs along x.
class Transect {
 public:
  Transect(Domain domain, const Region& stimulated);

  const Domain& domain() const { return domain_; }
  /// 0 in a single cell.
  double length() const { return length_; }
  /// Of its samples.
  double spacing() const { return length_ / static_cast<double>(points_.size() - 1); }
  /// From the pacing site to any point of the grid.
  double distance_of(std::int64_t point) const {
    return site_.distance_to(domain_.grid().position(point));
  }
  /// Collective. A field's values along it, on every rank.
  std::vector<std::complex<double>> sample(std::span<const std::complex<double>> field) const;

 private:
  Domain domain_;
  Region site_;
  double length_ = 0;
  std::vector<std::int64_t> points_;  // the nearest to each of its samples
};

/// Collective. A field's values at these points of the grid, on every rank.
std::vector<std::complex<double>> values_at(const Domain& domain,
                                            std::span<const std::complex<double>> field,
                                            std::span<const std::int64_t> points);

}  // namespace alternans::stability
