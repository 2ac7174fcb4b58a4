#pragma once

#include <filesystem>
#include <memory>

#include "alternans/farm/run.hpp"
#include "alternans/farm/survey.hpp"
#include "alternans/store/locks.hpp"

namespace alternans {

/// Makes `folder` ready for `plan`, and holds it for this job for as long as the result lives.
/// Throws InputError, with nothing written, if the folder holds anything else or is in use. Does
/// not communicate.
std::unique_ptr<store::Locks> admit(const input::Plan& plan, const Survey& survey,
                                    const std::filesystem::path& folder, const RunOptions& options);

/// Throws InputError if the comparison is with a different experiment, which `place` holds.
void require_same_experiment(const input::Comparison& comparison,
                             const std::filesystem::path& place);

}  // namespace alternans
