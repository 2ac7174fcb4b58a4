#pragma once

#include <algorithm>
#include <string_view>

namespace alternans {

/// Null if none has that name.
template <class Specs>
auto* named(const Specs& specs, std::string_view name) {
  const auto found =
      std::find_if(specs.begin(), specs.end(), [&](const auto& spec) { return spec.name == name; });
  return found != specs.end() ? &*found : nullptr;
}

}  // namespace alternans
