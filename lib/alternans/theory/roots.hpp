#pragma once

#include <boost/math/tools/roots.hpp>

namespace alternans::theory {

/// A root of `f` between two points where its signs differ, to the last bits.
template <class Function>
double root_between(const Function& f, double low, double high) {
  // Boost multiplies the values at the ends, which could underflow.
  const auto sign = [&](double x) {
    const double value = f(x);
    return value < 0 ? -1.0 : value == 0 ? 0.0 : 1.0;
  };
  using boost::math::tools::eps_tolerance;
  return boost::math::tools::bisect(sign, low, high, eps_tolerance<double>()).first;
}

}  // namespace alternans::theory
