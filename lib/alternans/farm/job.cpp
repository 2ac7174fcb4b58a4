#include "alternans/farm/job.hpp"

#include <algorithm>

#include "alternans/farm/admission.hpp"
#include "alternans/farm/origins.hpp"
#include "alternans/store/csv.hpp"
#include "alternans/store/names.hpp"

namespace alternans {

store::Path Job::folder_of(std::int64_t index) const {
  return plan.is_sweep() ? run_folder(folder, index) : folder;
}

Assignment Job::assign(std::int64_t index, const Communicator& group) const {
  Experiment experiment = plan.experiment(index);
  store::Path origin = kept_origin(folder, experiment);
  const auto check_input = [this, index, present = experiment.yaml](const std::string& stored,
                                                                    const store::Path& file) {
    if (stored != present) require_same_experiment(plan.compare_with(stored, index), file);
  };
  const int groups = ranks.size() / group.size();
  return {group, std::move(experiment), index, folder_of(index), std::move(origin),
          survey.changed_parameters, check_input,
          // Large farms spare the file system's servers.
          std::max(1.0, groups / 50.0)};
}

RunReport Job::report(std::int64_t index) const {
  const store::Path place = folder_of(index);
  // The status is written last, so it is read first.
  RunReport found{store::read_status(place),
                  store::read_text(place / store::names::summary).value_or("")};
  if (!found.status || !found.status->has_ended(survey.beats[index])) return found;
  const std::int64_t rows = std::ssize(store::split_csv(found.summary)) - 1;
  const bool has_every_step =
      found.status->state == store::RunState::finished && survey.steps[index] > 0;
  found.has_ended = (has_every_step ? rows == survey.steps[index] : rows > 0) &&
                    found.summary.ends_with('\n') &&
                    store::is_present(place / store::names::results);
  return found;
}

}  // namespace alternans
