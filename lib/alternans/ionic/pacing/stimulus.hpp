#pragma once

#include "alternans/model/pulse.hpp"

namespace alternans::ionic {

struct Stimulus : Pulse {
  double start = 0;  // [ms] from the present

  bool operator==(const Stimulus&) const = default;
};

}  // namespace alternans::ionic
