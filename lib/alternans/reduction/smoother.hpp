#pragma once

#include <vector>

#include "alternans/amplitude/convolution.hpp"

namespace alternans::reduction {

using Line = std::vector<double>;  // a value at each point of a cable

/// The maps' convolution, on a cable that one rank holds.
class Smoother {
 public:
  Smoother(const Grid& grid, const amplitude::GreensFunction& kernel);

  Line operator()(const Line& values);

 private:
  Field field_;
  amplitude::Convolution convolution_;
};

}  // namespace alternans::reduction
