#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/model/model.hpp"

namespace alternans::ionic {

/// Collective. Paces uncoupled cells, each of which fails alone.
std::unique_ptr<TimedModel> make_population_model(CellCode code, std::string_view instructions,
                                                  const Communicator& ranks,
                                                  const ModelSettings& settings);

/// From its fields `failure_code` and `failed_beat`.
std::string explain_member_failure(double code, double beat, const CellLayout& layout);

}  // namespace alternans::ionic
