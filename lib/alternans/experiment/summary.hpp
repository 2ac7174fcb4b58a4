#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "alternans/experiment/assignment.hpp"

/// The text of a run's summary.csv.
namespace alternans {

std::string summary_header(const Assignment& assignment);

/// The line of a step that ended at `beat`, or that failed there. `analysis` is a to_row().
std::string summary_line(const Assignment& assignment, std::int64_t stage, std::int64_t step,
                         std::int64_t beat, const Row& analysis, const std::string& failure = {});

/// A sheet's or slab's summary, with `count` in the last row's `tips_at_end` or `filaments_at_end`.
std::string with_last_census(std::string summary, double count);

std::string study_summary(const Assignment& assignment, const std::vector<Row>& table,
                          const std::string& failure);

}  // namespace alternans
