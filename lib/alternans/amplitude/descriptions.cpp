#include "alternans/amplitude/descriptions.hpp"

#include "alternans/amplitude/calcium_maps.hpp"
#include "alternans/amplitude/calibrated_maps.hpp"
#include "alternans/amplitude/voltage_equation.hpp"

namespace alternans::amplitude {

std::vector<ModelDescription> descriptions() {
  ModelDescription maps = describe_calcium_maps();
  maps.calibrated = describe_calibrated_maps;
  return {maps, describe_voltage_equation()};
}

}  // namespace alternans::amplitude
