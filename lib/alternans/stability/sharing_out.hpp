#pragma once

#include <functional>
#include <vector>

#include "alternans/model/study.hpp"

namespace alternans::stability {

/// Does one task of a study on a single rank. Its context has only that rank, and a journal that is
/// not kept.
using Task = std::function<std::vector<double>(int task, const StudyContext& alone)>;

/// Collective. The solvers' sums depend on the ranks, and on where they were stopped. So a study
/// that must not depend on them deals whole tasks to the ranks. Every rank gets each task's
/// numbers, or the error of the lowest rank that had one.
std::vector<std::vector<double>> share_out(const StudyContext& context,
                                           const ModelSettings& settings, int tasks,
                                           const Task& work);

}  // namespace alternans::stability
