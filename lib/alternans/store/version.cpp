#include "alternans/store/version.hpp"

namespace alternans {

std::string version() {
  return ALTERNANS_VERSION;
}

}  // namespace alternans
