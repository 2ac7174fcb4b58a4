#pragma once

#include <optional>

#include "alternans/experiment/assignment.hpp"
#include "alternans/store/checkpoint.hpp"

namespace alternans {

/// Collective. The newest sound checkpoint of the run, with a warning if that is not the last one
/// written; nothing if it never wrote any. Throws SystemError if none is sound or a file is locked,
/// and InputError if one belongs to another experiment or to a newer program.
std::optional<store::Checkpoint> find_checkpoint(const Assignment& assignment, const Domain& domain,
                                                 Supervisor& supervisor);

}  // namespace alternans
