#pragma once

#include <string>

#include "alternans/model/description.hpp"
#include "alternans/model/study.hpp"

namespace alternans {

/// All that theory says of a model at the parameters of `settings`, headed by a sweep's `labels`.
/// Neither is collective, and both end in a newline. They throw InputError for a model that has
/// no theory.
std::string theory_as_text(const ModelDescription& model, const ModelSettings& settings,
                           const Row& labels = {});
/// One JSON object on one line. What is undefined or infinite is null.
std::string theory_as_json(const ModelDescription& model, const ModelSettings& settings,
                           const Row& labels = {});

}  // namespace alternans
