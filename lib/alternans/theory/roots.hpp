#pragma once

namespace alternans::theory {

/// A root of `f` between two points where its signs differ, by bisection to the last bit.
template <class Function>
double bisect(const Function& f, double low, double high) {
  const bool negative_at_low = f(low) < 0;
  for (;;) {
    const double middle = low + (high - low) / 2;
    if (!(middle > low && middle < high)) return middle;
    ((f(middle) < 0) == negative_at_low ? low : high) = middle;
  }
}

}  // namespace alternans::theory
