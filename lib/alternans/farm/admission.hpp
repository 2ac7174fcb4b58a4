#pragma once

#include <filesystem>
#include <memory>

#include "alternans/farm/folder_lock.hpp"
#include "alternans/farm/run.hpp"
#include "alternans/farm/survey.hpp"

namespace alternans {

/// Collective. Makes `folder` ready for `plan`, and holds it for this job for as long as the result
/// lives. Throws InputError, with nothing written, if the folder holds anything else or is in use.
std::unique_ptr<FolderLock> admit(const Communicator& ranks, const input::Plan& plan,
                                  const Survey& survey, const std::filesystem::path& folder,
                                  const RunOptions& options);

/// Throws InputError if the comparison is with a different experiment, which `place` holds.
void require_same_experiment(const input::Comparison& comparison,
                             const std::filesystem::path& place);

}  // namespace alternans
