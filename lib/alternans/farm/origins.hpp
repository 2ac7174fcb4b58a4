#pragma once

#include <filesystem>

#include "alternans/input/experiment.hpp"

/// The states that runs branch from. An output folder keeps its own copy of each, so that its later
/// runs start from the same state as its first, whatever has become of the source.
namespace alternans {

/// Equal for experiments that start from the same folder with the same model and cable.
std::string origin_key(const Experiment& experiment);

/// Throws InputError unless `initial.from` is a finished run that fits the experiment.
void check_origin(const Experiment& experiment);

/// Where `folder` keeps its copy. Empty if the experiment does not branch.
std::filesystem::path kept_origin(const std::filesystem::path& folder,
                                  const Experiment& experiment);

/// Makes that copy, if it is missing.
void keep_origin(const std::filesystem::path& folder, const Experiment& experiment);

}  // namespace alternans
