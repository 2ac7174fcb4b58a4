#include "alternans/experiment/study_run.hpp"

#include "alternans/experiment/monitor.hpp"
#include "alternans/experiment/origin_state.hpp"
#include "alternans/experiment/results_layout.hpp"
#include "alternans/experiment/resumption.hpp"
#include "alternans/experiment/stop.hpp"
#include "alternans/experiment/summary.hpp"
#include "alternans/input/calibration_section.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/profile.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/results.hpp"

namespace alternans {
namespace {

class StudyRun {
 public:
  StudyRun(const Assignment& assignment, Supervisor& supervisor)
      : assignment_(assignment),
        experiment_(assignment.experiment),
        supervisor_(supervisor),
        monitor_(assignment, supervisor),
        context_{assignment.ranks,
                 *experiment_.model,
                 experiment_.settings,
                 experiment_.study_options,
                 [this] { poll(); },
                 std::make_shared<Journal>([this](const Domain& domain) { return load(domain); })} {
    context_.origin = [this](const Domain& domain) { return origin(domain); };
  }

  store::RunStatus carry_out() {
    monitor_.begin_study(0, 0);
    std::vector<Row> table;
    std::string failure;
    try {
      table = experiment_.study->run(context_);
    } catch (const Stopped&) {
      return monitor_.end(store::RunState::stopped);
    } catch (const SimulationFailure& error) {
      failure = error.what();
      context_.profiles->clear();
    }
    publish(table, failure);
    store::RunStatus status = monitor_.end(
        failure.empty() ? store::RunState::finished : store::RunState::failed, failure);
    assignment_.ranks.on_root([&] {
      store::discard(assignment_.folder / store::names::previous_checkpoint);
      store::discard(assignment_.folder / store::names::checkpoint);
    });
    return status;
  }

 private:
  /// Unwinds the study.
  struct Stopped {};

  std::optional<State> load(const Domain& domain) {
    std::optional<store::Checkpoint> stored = find_checkpoint(assignment_, domain, supervisor_);
    if (!stored) return {};
    first_beat_ = saved_beat_ = stored->run.counter("beats_paced");
    monitor_.begin_study(first_beat_, stored->run.list("seconds").at(0));
    if (assignment_.ranks.is_root()) supervisor_.inform("continuing from the study's checkpoint");
    return std::move(stored->model);
  }

  // A single cell has been spread over the tissue already.
  std::optional<State> origin(const Domain& domain) const {
    if (!experiment_.initial_from || !experiment_.settings.start_of_each_point.empty()) return {};
    return origin_state(assignment_, domain);
  }

  void poll() {
    const Journal& journal = *context_.journal;
    const Monitor::Action action = monitor_.poll_study();
    if (action == Monitor::Action::go_on) return;
    if (journal.domain() && journal.beats() > saved_beat_) commit(journal);
    if (action != Monitor::Action::stop) return;
    // If the clock could stop a job that has saved nothing, the study might never end.
    const bool is_stuck = journal.domain() && saved_beat_ == first_beat_;
    if (!is_stuck || assignment_.ranks.any(stop_signal() != 0)) throw Stopped{};
  }

  void commit(const Journal& journal) {
    const ProfiledPhase phase(Phase::checkpoint);
    const Clock::time_point begun = Clock::now();
    store::Checkpoint checkpoint{journal.save(), {}};
    checkpoint.run.counters["beats_paced"] = saved_beat_ = journal.beats();
    checkpoint.run.numbers["seconds"] = {assignment_.ranks.max(monitor_.seconds())};
    const Domain& domain = journal.domain().value();  // NOLINT(bugprone-unchecked-optional-access)
    const ModelDescription& model = *experiment_.model;
    store::write_checkpoint(domain, assignment_.folder,
                            {experiment_.yaml, model.name, model.cell, domain.grid()}, checkpoint);
    monitor_.note_checkpoint(begun, saved_beat_);
  }

  void publish(const std::vector<Row>& table, const std::string& failure) const {
    const std::vector<RowProfiles>& profiles = *context_.profiles;
    store::Layout layout = study_layout(experiment_, table);
    if (const std::optional<Domain>& domain = context_.journal->domain()) {
      add_row_profiles(profiles, *domain, layout);
    }
    store::ResultsWriter writer(assignment_.ranks, assignment_.folder, layout);
    for (std::size_t series = 0; series < layout.series.size(); ++series) {
      for (const std::vector<double>& row : profiles[series].rows) writer.append(series, row);
    }
    writer.publish();
    assignment_.ranks.on_root([&] {
      if (const auto& derived = *context_.derived_input; derived && failure.empty())
        store::replace_text(assignment_.folder / store::names::maps, input::to_yaml(*derived));
      store::replace_text(assignment_.folder / store::names::summary,
                          study_summary(assignment_, table, failure));
    });
  }

  const Assignment& assignment_;
  const Experiment& experiment_;
  Supervisor& supervisor_;
  Monitor monitor_;
  StudyContext context_;
  std::int64_t first_beat_ = 0;  // of this job, as the journal counts
  std::int64_t saved_beat_ = 0;
};

}  // namespace

store::RunStatus carry_out_study(const Assignment& assignment, Supervisor& supervisor) {
  return StudyRun(assignment, supervisor).carry_out();
}

}  // namespace alternans
