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

  /// The whole pulse of each site that is switched on as it starts, with the `start` of its beat.
  std::vector<Stimulus> begun = {};
  /// Whether that pulse can quickly drive the voltage beyond that of any action potential.
  bool is_strong = false;

  /// So much of it [ms], from `passed` [ms] on.
  Span piece(double passed, double length) const;
};

/// [ms] Evenly spaced times from the present, at each of which a step must start.
struct Ticks {
  double first = 0;
  double interval = 1;
};

std::vector<Span> cut_at(const Ticks& ticks, const Span& span);

/// A span starts whenever a site is switched on, or off while another goes on. A strong stimulus
/// has a short span of its own, which may need shorter steps.
std::vector<Span> divide_into_spans(double duration, std::span<const Stimulus> stimuli);

}  // namespace alternans::ionic
