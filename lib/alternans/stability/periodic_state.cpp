#include "alternans/stability/periodic_state.hpp"

#include <fmt/format.h>
#include <petscsnes.h>

#include <cmath>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/session.hpp"
#include "alternans/stability/petsc_callbacks.hpp"

// Two methods take turns. The mean of a state and its image (Mann 1953, Proc. Amer. Math. Soc. 4,
// 506) turns a multiplier m into (1 + m) / 2, so it removes alternans in a few plain beats, and
// from afar. Newton's method then removes the modes that relax slowly.
namespace alternans::stability {
namespace {

/// Of those that do not lower the residual by a tenth.
constexpr int most_idle_rounds = 10;
/// Of the map's noise. A residual below this may still hide a slow mode, so a Newton step follows.
constexpr double small_residual = 40;
/// Above this the fronts are still far from their places, and a Newton step would be wild.
constexpr double large_residual = 0.02;
/// The residual is a mean, and hardly shows a slow mode of a few cells. Newton's step does.
constexpr double small_step = 2e-3;
/// No Newton step changes a variable by more than this part of its size. A nearly neutral mode asks
/// for steps that would leave the range in which the map is linear.
constexpr double largest_step = 0.2;

State with_fields(State state, Fields fields) {
  state.fields = std::move(fields);
  return state;
}

/// The change that a beat makes, which is none where its result has no value.
Fields change_between(const State& state, const State& image) {
  Fields change = combine(image.fields, -1, state.fields);
  for (auto& [name, values] : change) {
    const auto found = state.fields.find(name);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (found == state.fields.end() || std::isnan(found->second[k])) values[k] = undefined;
    }
  }
  return change;
}

/// Moves `state` half-way to its image, and returns the residual that it had.
double take_mean_step(BeatMap& map, State& state) {
  const State image = map.apply(state);
  const Fields sizes = map.sizes(image);
  Fields change = change_between(state, image);
  std::erase_if(change, [&](const auto& field) { return !sizes.contains(field.first); });
  State mean = with_fields(image, combine(image.fields, -0.5, change));
  map.restrain(image, mean);
  state.fields = std::move(mean.fields);
  for (const auto& [name, value] : image.counters) state.counters[name] = value;
  return Unknowns(map.domain(), sizes).norm(change);
}

Journal::Result result_of(State state, double residual) {
  return {{residual}, std::make_shared<const State>(std::move(state))};
}

/// Until the residual falls by less than a third in two beats.
Journal::Result average(const StudyContext& context, BeatMap& map, State state) {
  // On a long cable, a change needs some beats to reach the far end.
  const std::size_t fewest = 6 + map.beats_in_flight();
  std::vector<double>& residuals = state.numbers["residuals"];
  for (;;) {
    const double residual = residuals.emplace_back(take_mean_step(map, state));
    const bool has_slowed = residuals.size() > fewest && residual > residuals.rbegin()[2] * 2 / 3;
    if (residual <= map.noise() * small_residual || has_slowed) {
      state.numbers.erase("residuals");
      return result_of(state, residual);
    }
    context.journal->mark(1, [&] { return state; });
    context.poll();
  }
}

/// Solves F(x + y) - (x + y) = 0 for y by Newton's method, with GMRES on the map's derivative.
class Newton {
 public:
  Newton(const StudyContext& context, BeatMap& map, const State& state)
      : context_(context), map_(map), origin_(state), unknowns_(map.domain(), map.sizes(state)) {}

  /// The numbers are the residual, and the largest relative change of any unknown. That is infinite
  /// if the solve failed, since its step then says nothing of how far off the solution is.
  Journal::Result solve() {
    const ShellMatrix jacobian(unknowns_, guard_, [&](Vec in, Vec out) {
      unknowns_.pack(map_.apply_derivative(linearised_at_, unknowns_.unpack(in)), out);
      petsc_call(VecAXPY(out, -1, in));
      context_.poll();
    });
    SNES snes = nullptr;
    petsc_call(SNESCreate(unknowns_.ranks().handle(), &snes));
    const PetscOwner<SNES, SNESDestroy> owner(snes);
    const Vector residual = unknowns_.make_vector();
    petsc_call(SNESSetFunction(snes, residual.get(), evaluate, this));
    petsc_call(SNESSetJacobian(snes, jacobian.get(), jacobian.get(), linearise, this));
    // One step a round, since the fronts' fine points and the steps' lengths are chosen anew in
    // each.
    petsc_call(SNESSetTolerances(snes, map_.noise(), 0, 0, 1, PETSC_DEFAULT));
    SNESLineSearch line_search = nullptr;
    petsc_call(SNESGetLineSearch(snes, &line_search));
    petsc_call(SNESLineSearchSetType(line_search, PETSC_VERSION_GE(3, 18, 0) ? "none" : "basic"));
    petsc_call(SNESLineSearchSetPreCheck(line_search, limit_step, this));
    KSP ksp = nullptr;
    petsc_call(SNESGetKSP(snes, &ksp));
    petsc_call(KSPSetTolerances(ksp, 0.02, map_.noise() / 4, PETSC_DEFAULT, 30));
    petsc_call(KSPSetConvergenceTest(ksp, test_convergence, this, nullptr));
    PC preconditioner = nullptr;
    petsc_call(KSPGetPC(ksp, &preconditioner));
    petsc_call(PCSetType(preconditioner, PCNONE));
    petsc_call(SNESSetFromOptions(snes));

    const Vector step = unknowns_.make_vector();
    petsc_call(SNESSolve(snes, nullptr, step.get()));
    guard_.rethrow();
    double norm = 0;
    petsc_call(SNESGetFunctionNorm(snes, &norm));
    const bool is_finite = std::isfinite(norm);
    Journal::Result result =
        is_finite ? result_of(moved_by(step.get()), norm) : result_of(origin_, infinity);
    result.numbers.push_back(has_solved(snes) ? unknowns_.largest_part(step.get()) : infinity);
    return result;
  }

 private:
  /// SNES counts it as divergence that it was allowed only one step.
  bool has_solved(SNES snes) const {
    SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
    petsc_call(SNESGetConvergedReason(snes, &reason));
    PetscInt steps = 0;
    petsc_call(SNESGetIterationNumber(snes, &steps));
    if (steps == 0) return reason == SNES_CONVERGED_FNORM_ABS;
    return (reason > 0 || reason == SNES_DIVERGED_MAX_IT) && is_step_solved_;
  }

  State moved_by(Vec step) const {
    State moved = with_fields(origin_, combine(origin_.fields, 1, unknowns_.unpack(step)));
    map_.restrain(origin_, moved);
    return moved;
  }

  static PetscErrorCode evaluate(SNES /*snes*/, Vec step, Vec residual, void* self) {
    auto& newton = *static_cast<Newton*>(self);
    const bool is_done = newton.guard_.attempt([&] {
      const State state = newton.moved_by(step);
      newton.unknowns_.pack(change_between(state, newton.map_.apply(state)), residual);
    });
    return is_done ? PetscErrorCode{} : VecSet(residual, 0);
  }

  static PetscErrorCode linearise(SNES /*snes*/, Vec step, Mat /*jacobian*/, Mat /*same*/,
                                  void* self) {
    auto& newton = *static_cast<Newton*>(self);
    newton.guard_.attempt([&] { newton.linearised_at_ = newton.moved_by(step); });
    return {};
  }

  static PetscErrorCode limit_step(SNESLineSearch /*search*/, Vec /*from*/, Vec step,
                                   PetscBool* has_changed, void* self) {
    auto& newton = *static_cast<Newton*>(self);
    double size = 0;
    newton.guard_.attempt([&] { size = newton.unknowns_.largest_part(step); });
    *has_changed = size > largest_step ? PETSC_TRUE : PETSC_FALSE;
    return size > largest_step ? VecScale(step, largest_step / size) : PetscErrorCode{};
  }

  // An unfinished solve still gives a better step, though one that cannot end the search.
  static PetscErrorCode test_convergence(KSP ksp, PetscInt iteration, PetscReal norm,
                                         KSPConvergedReason* reason, void* self) {
    PetscReal relative = 0, absolute = 0, first = 0;
    PetscInt most = 0;
    Vec right_side = nullptr;
    PetscFunctionBeginUser;
    PetscCall(KSPGetTolerances(ksp, &relative, &absolute, nullptr, &most));
    PetscCall(KSPGetRhs(ksp, &right_side));
    PetscCall(VecNorm(right_side, NORM_2, &first));
    const bool is_solved = norm <= std::max(relative * first, absolute);
    static_cast<Newton*>(self)->is_step_solved_ = is_solved;
    *reason = is_solved || iteration >= most ? KSP_CONVERGED_ITS : KSP_CONVERGED_ITERATING;
    PetscFunctionReturn(PetscErrorCode{});
  }

  const StudyContext& context_;
  BeatMap& map_;
  const State& origin_;
  Unknowns unknowns_;
  State linearised_at_;
  CallbackGuard guard_;
  bool is_step_solved_ = false;
};

PeriodicState journalled(const StudyContext& context, const Journal::Work& work) {
  const Journal::Result result = context.journal->take_step(work);
  return {result.state, result.numbers.at(0)};
}

}  // namespace

std::string easier_search(const StudyContext& context) {
  const std::string& shorter_steps = context.model.beat_map.shorter_steps;
  return fmt::format("a shorter {}{}{}", context.settings.grid.section(),
                     shorter_steps.empty() ? "" : ", or ", shorter_steps);
}

PeriodicState lead_in(const StudyContext& context, BeatMap& map, const Parameters& parameters) {
  return journalled(context, [&](const State* unfinished) {
    if (std::optional<State> origin =
            context.origin ? context.origin(map.domain()) : std::nullopt) {
      return result_of(std::move(*origin), infinity);
    }
    const std::vector<Parameters> beats = map.lead_in(parameters);
    State state = unfinished != nullptr ? *unfinished : map.start();
    for (std::int64_t done = state.counters["lead_in"]; done < std::ssize(beats);) {
      map.set_parameters(beats[done], 1);
      take_mean_step(map, state);
      state.counters["lead_in"] = ++done;
      context.journal->mark(1, [&] { return state; });
      context.poll();
    }
    state.counters.erase("lead_in");
    return result_of(state, infinity);
  });
}

PeriodicState find_periodic_state(const StudyContext& context, BeatMap& map, PeriodicState guess,
                                  bool is_solved) {
  const double small = map.noise() * small_residual;
  const auto keeps_guess = [&] { return is_solved && guess.residual <= small; };
  bool has_newton_failed = false;
  double least = infinity;
  for (int idle_rounds = 0; idle_rounds < most_idle_rounds;) {
    guess = journalled(context, [&](const State* unfinished) {
      if (keeps_guess()) return Journal::Result{{guess.residual}, guess.state};
      return average(context, map, unfinished != nullptr ? *unfinished : *guess.state);
    });
    if (guess.residual < 0.9 * least) {
      least = guess.residual;
    } else {
      ++idle_rounds;
    }
    const bool is_near = guess.residual <= small;
    if (guess.residual > large_residual) continue;
    const Journal::Result result = context.journal->take_step([&](const State*) {
      if (keeps_guess()) return Journal::Result{{guess.residual, 0}, guess.state};
      return Newton(context, map, *guess.state).solve();
    });
    guess = {result.state, result.numbers.at(0)};
    has_newton_failed = std::isinf(result.numbers.at(1));
    if (is_near && guess.residual <= small && result.numbers.at(1) <= small_step) return guess;
  }
  // Near a state with block the steps may never settle, and the block is then the better message.
  if (guess.residual <= small) map.measure(*guess.state);
  throw SimulationFailure(
      FailureKind::no_convergence,
      fmt::format(
          "no period-one state was found; {}a beat still changes the best by {:.2g}. There may be "
          "none if pacing gives block here. Try parameters nearer to a stable rhythm, or {}",
          has_newton_failed ? "Newton's method failed, and " : "", guess.residual,
          easier_search(context)));
}

}  // namespace alternans::stability
