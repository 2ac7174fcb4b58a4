#pragma once

#include <cstddef>
#include <vector>

#include "alternans/input/plan.hpp"

namespace alternans::input {

/// About `count` of the combinations of axes with these `sizes`, in increasing order and with the
/// last axis fastest; all of them, if there are no more. The weights add up to their number.
///
/// It is a Latin hypercube, so it has each value of an axis that is no longer than `count`. The
/// corners, where limits are usually passed first, are added with no weight.
std::vector<CheckedRun> sample_combinations(const std::vector<std::size_t>& sizes,
                                            std::size_t count);

}  // namespace alternans::input
