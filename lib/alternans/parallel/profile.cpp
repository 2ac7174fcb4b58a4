#include "alternans/parallel/profile.hpp"

#include <array>

#include "alternans/parallel/session.hpp"

namespace alternans {
namespace {

constexpr std::array<const char*, static_cast<std::size_t>(Activity::count)> activity_names = {
    "QuietBlocks", "Fronts", "TileDiffusion", "UniformSteps", "Halo", "Measures", "Output"};
constexpr std::array<const char*, static_cast<std::size_t>(Phase::count)> phase_names = {
    "Pacing", "StepTrial", "Checkpoint"};

bool is_registered = false;
std::array<PetscLogEvent, activity_names.size()> events;
std::array<PetscLogStage, phase_names.size()> stages;

// A program may start PETSc again after it has finished it.
PetscErrorCode forget_profile() {
  is_registered = false;
  return static_cast<PetscErrorCode>(0);
}

}  // namespace

void register_profile() {
  if (is_registered) return;
  PetscClassId project = 0;
  petsc_call(PetscClassIdRegister("alternans", &project));
  for (std::size_t k = 0; k < events.size(); ++k) {
    petsc_call(PetscLogEventRegister(activity_names[k], project, &events[k]));
  }
  for (std::size_t k = 0; k < stages.size(); ++k) {
    petsc_call(PetscLogStageRegister(phase_names[k], &stages[k]));
  }
  petsc_call(PetscRegisterFinalize(forget_profile));
  is_registered = true;
}

// A profile that fails is not worth the run, so these ignore PETSc's errors.
ProfiledActivity::ProfiledActivity(Activity activity) {
  register_profile();
  event_ = events[static_cast<std::size_t>(activity)];
  static_cast<void>(PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr));
}

ProfiledActivity::~ProfiledActivity() {
  static_cast<void>(PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr));
}

ProfiledPhase::ProfiledPhase(Phase phase) {
  register_profile();
  static_cast<void>(PetscLogStagePush(stages[static_cast<std::size_t>(phase)]));
}

ProfiledPhase::~ProfiledPhase() {
  static_cast<void>(PetscLogStagePop());
}

}  // namespace alternans
