#pragma once

#include <span>
#include <vector>

#include "alternans/ionic/pacing/stimulus.hpp"

namespace alternans::ionic {

/// A stretch of time that is taken in equal steps, so that every stimulus starts with a step.
struct Span {
  double start = 0;        // [ms] from the present
  double duration = 0;     // [ms]
  Stimulus stimulus;       // that starts with the span; by default it has no current
  double refinement = 1;   // divides the steps
  std::int64_t parts = 1;  // equal ones, each of which starts with a step

  /// So much of it [ms], from `passed` [ms] on.
  Span piece(double passed, double length) const;
};

/// [ms] Evenly spaced times from the present, at each of which a step must start.
struct Ticks {
  double first = 0;
  double interval = 1;
};

std::vector<Span> cut_at(const Ticks& ticks, const Span& span);

/// Whether it can quickly drive the voltage beyond that of any action potential.
bool is_strong(const Stimulus& stimulus);

/// Each stimulus starts a span. A strong one has a short span of its own, which may need shorter
/// steps.
std::vector<Span> divide_into_spans(double duration, std::span<const Stimulus> stimuli);

}  // namespace alternans::ionic
