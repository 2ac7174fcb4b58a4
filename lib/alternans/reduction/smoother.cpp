#include "alternans/reduction/smoother.hpp"

namespace alternans::reduction {

Smoother::Smoother(const Grid& grid, const amplitude::GreensFunction& kernel)
    : field_(Communicator::self(), grid.points, amplitude::Convolution::margin(grid)),
      convolution_(Cable(Communicator::self(), grid), kernel,
                   *amplitude::kernels::variants().agreed(Communicator::self()).code) {}

Line Smoother::operator()(const Line& values) {
  field_.assign(values);
  convolution_.apply(field_);
  return {field_.values().begin(), field_.values().end()};
}

}  // namespace alternans::reduction
