#pragma once

#include <cstdint>
#include <vector>

#include "alternans/farm/job.hpp"
#include "alternans/farm/status.hpp"

namespace alternans {

/// Collective over the job. Renews the sweep's summary.csv, and gives the root the count of the
/// runs that went into it: a run counts as done or failed only if all its rows are there.
///
/// Each rank reports the runs that it has brought to their end, which `ended_here` lists, since
/// another host may not see their files yet. The root looks up the others.
FolderStatus write_summary(const Job& job, const std::vector<std::int64_t>& ended_here);

/// Renews summary.csv from the files as this rank sees them, unless another job is doing so. It is
/// safe while they are written, and does not communicate.
void refresh_summary(const Job& job);

}  // namespace alternans
