#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "alternans/theory/onset.hpp"

namespace alternans::theory {

/// A jump at its birth, on the beat when c is positive before it.
struct NormalJump {
  double c_minus;
  double c_plus;
  double size;     // |c+ - c-|
  double forcing;  // A = (r - 1) c - c^3, the same on both sides
};
/// There is none for r <= 1.
std::optional<NormalJump> normal_jump(double r);

enum class Stability { stable, semistable, unstable };
std::string to_string(Stability stability);

struct Equilibrium {
  double c;
  double potential;
  Stability stability;
};

/// V(c) = c^4/4 - (r - 1) c^2/2 + A c, in which a cell beside a node slides downhill.
struct PotentialWell {
  double r;
  double forcing;  // A

  /// Of V, from the constant term up.
  std::array<double, 5> coefficients() const { return {0, forcing, (1 - r) / 2, 0, 0.25}; }
  double potential(double c) const;
  /// In order of increasing c.
  std::vector<Equilibrium> equilibria() const;
};

/// One node on an endless cable with lambda infinite and w = 0 (the paper's Appendix C).
struct FlatLimit {
  double r1;
  double r2;
  double c_far;            // |c| far from the node
  double c_node;           // |c| beside it
  double reversal_length;  // best near r2; 0 at a jump, undefined without alternans
};
/// Needs eta > 0 and |beta| < 1.
std::optional<FlatLimit> flat_limit(const MapParameters& maps);

}  // namespace alternans::theory
