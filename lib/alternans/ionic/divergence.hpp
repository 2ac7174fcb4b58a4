#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/tissue.hpp"

namespace alternans::ionic {

struct Divergence {
  std::int64_t point = 0;
  std::string explanation = {};
};

std::string explanation_of(const std::optional<Impossibility>& found, const CellLayout& layout);

/// Collective. Where the variables ceased to be finite or became impossible, if they have.
std::optional<Divergence> find_divergence(const Tissue& tissue, const Geometry& geometry,
                                          const Detector& detector);

}  // namespace alternans::ionic
