#pragma once

#include <cstdint>
#include <filesystem>

namespace alternans {

/// Renews a sweep's summary.csv from those of its runs, with the columns of all of them. It is safe
/// while they are written, and does not communicate.
void merge_summaries(const std::filesystem::path& folder, std::int64_t runs);

}  // namespace alternans
