#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "alternans/experiment/assignment.hpp"

/// The text of a run's summary.csv.
namespace alternans {

/// The end of a hold or ramp step, or the beat at which a run failed.
struct StepEnd {
  std::int64_t stage = 0;
  std::int64_t step = 0;
  std::int64_t beat = 0;
  Row analysis = {};                             // an analysis_of()
  std::vector<std::vector<double>> fields = {};  // each of the summary_fields(), unless it failed
  std::string failure = {};
};

/// The fields that the summary shows. Only a single cell and a population have any.
std::vector<std::string> summary_fields(const Experiment& experiment);

std::string summary_header(const Assignment& assignment);
/// One line, or one for each member.
std::string summary_lines(const Assignment& assignment, const StepEnd& end);

/// A sheet's or slab's summary, with `count` in the last row's `tips_at_end` or `filaments_at_end`.
std::string with_last_census(std::string summary, double count);

std::string study_summary(const Assignment& assignment, const std::vector<Row>& table,
                          const std::string& failure);

}  // namespace alternans
