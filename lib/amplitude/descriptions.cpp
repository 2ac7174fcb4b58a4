#include "alternans/amplitude/descriptions.hpp"

#include "alternans/amplitude/calcium_maps.hpp"

namespace alternans::amplitude {

std::vector<ModelDescription> descriptions() {
  return {describe_calcium_maps()};
}

}  // namespace alternans::amplitude
