#pragma once

#include <petsclog.h>

// What PETSc's -log_view shows of our own work.
namespace alternans {

enum class Activity {
  quiet_blocks,
  fronts,
  diffusion,
  uniform_steps,
  halo,
  measures,
  output,
  count
};
enum class Phase { pacing, step_trial, checkpoint, count };

/// Gives PETSc the names, which must happen in the same order on every rank. Session calls it.
void register_profile();

/// Books its lifetime to a PETSc event.
class ProfiledActivity {
 public:
  explicit ProfiledActivity(Activity activity);
  ~ProfiledActivity();
  ProfiledActivity(const ProfiledActivity&) = delete;
  ProfiledActivity& operator=(const ProfiledActivity&) = delete;

 private:
  PetscLogEvent event_;
};

/// Books its lifetime to a PETSc stage.
class ProfiledPhase {
 public:
  explicit ProfiledPhase(Phase phase);
  ~ProfiledPhase();
  ProfiledPhase(const ProfiledPhase&) = delete;
  ProfiledPhase& operator=(const ProfiledPhase&) = delete;
};

}  // namespace alternans
