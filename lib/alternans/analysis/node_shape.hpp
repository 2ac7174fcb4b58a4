#pragma once

#include <span>
#include <vector>

#include "alternans/analysis/nodal_areas.hpp"

namespace alternans::analysis {

/// The profile across a nodal area, signed so that it rises at the area's first crossing.
struct NodeShape {
  bool is_sharp = false;  // steeper than any profile that a cell with one steady state can have
  double c_minus = undefined;
  double c_plus = undefined;
};

/// Collective, with the same answer on every rank: a shape for each area.
std::vector<NodeShape> find_shapes(const Domain& cable, std::span<const double> c,
                                   const std::vector<NodalArea>& areas, double c_max,
                                   double coupling_length);

/// The length over which c would go from -`c_max` to `c_max`, at the slope of the area's first
/// crossing.
double reversal_length(const NodalArea& area, double dx, double c_max);

/// (|c+| - |c-|) over its value at a normal jump. If that is undefined it is taken from the one
/// cubic (r - 1) c - c^3 that is equal at c- and c+.
double asymmetry(double c_minus, double c_plus, double normal_jump);

}  // namespace alternans::analysis
