#include "alternans/amplitude/descriptions.hpp"

#include "alternans/amplitude/calcium_maps.hpp"
#include "alternans/amplitude/voltage_equation.hpp"

namespace alternans::amplitude {

std::vector<ModelDescription> descriptions() {
  return {describe_calcium_maps(), describe_voltage_equation()};
}

}  // namespace alternans::amplitude
