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

std::string study_summary(const Assignment& assignment, const std::vector<Row>& table,
                          const std::string& failure);

}  // namespace alternans
