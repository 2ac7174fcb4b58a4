#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/cells/cell_variables.hpp"
#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/geometry/calcium_diffusion.hpp"
#include "alternans/ionic/steppers/spans.hpp"

namespace alternans::ionic {

/// The monodomain equation that a stepper integrates. Its parts must outlive the stepper.
struct Monodomain {
  const Geometry& geometry;
  const CellParameters& parameters;
  CellVariables& variables;
};

/// Called before each step, with its start [ms from the present] and its length [ms].
using StepObserver = std::function<void(double time, double length)>;

/// How a State holds the fine points of a sheet or a slab. Fields have room for those of every
/// cell, and so two states can be compared value by value.
enum class FineForm { tables, fields };

/// Advances the cells' variables in time.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// Collective. Goes `duration` [ms] on from the present, under stimuli that are in order and do
  /// not overlap, and reports to the detector. Returns false, part of the way, if no step is short
  /// enough for a stimulus.
  bool advance(double duration, std::span<const Stimulus> stimuli, Detector& detector,
               const StepObserver& observe, const std::optional<Ticks>& ticks = {});

  /// Must follow each change of the cells' parameters or of the diffusion.
  virtual void prepare() {}
  /// Follows CellParameters::redraw().
  virtual void redraw() {}
  /// Divides every step by this.
  void set_refinement(double refinement) { refinement_ = refinement; }
  /// From now on, a stepper that carries a tangent leaves that of each cell's activation time here.
  void note_activation_shifts(double* shifts) { activation_shifts_ = shifts; }
  /// Its steps in an interval of `duration` [ms], in words.
  virtual std::string describe(double duration) const = 0;
  /// [ms] A duration that is a multiple of this needs no new tables.
  virtual double usual_step() const = 0;
  /// For an observer: a variable of this rank's cells, at the start of the step.
  virtual std::vector<double> sample(int variable) const = 0;

  /// Collective. The variables, and what the stepper carries from one step to the next.
  State snapshot(FineForm form = FineForm::tables) const;
  /// It needs only the variables, so that a run can go on from the other stepper's state.
  void restore(const State& state);

 protected:
  explicit Stepper(const Monodomain& equation)
      : geometry_(equation.geometry),
        parameters_(equation.parameters),
        variables_(equation.variables) {}

  /// Collective. It leaves the result in the variables.
  virtual void take_span(const Span& span, Detector& detector, const StepObserver& observe) = 0;
  /// Collective. `spread` [cm^2] is the coefficient times the time.
  virtual void diffuse_calcium(double spread);
  virtual void save_carried(State& /*state*/, FineForm /*form*/) const {}
  virtual void restore_carried(const State& /*state*/) {}

  const Geometry& geometry_;
  const CellParameters& parameters_;
  CellVariables& variables_;
  double refinement_ = 1;
  double* activation_shifts_ = nullptr;  // [ms]

 private:
  friend class ContinuumStepper;  // which passes its spans on to another stepper

  std::optional<double> refinement_by_doubling(Span span, const Detector& detector);
  void take_with_calcium_diffusion(const Span& span, double coefficient,
                                   const std::function<void(const Span&)>& take);

  std::optional<CalciumDiffusion> calcium_diffusion_;
};

/// Short steps only near wavefronts, from tables. Collective.
std::unique_ptr<Stepper> make_multirate_stepper(const Monodomain& equation, bool resolves_fronts);
/// The same steps for uncoupled cells, as each block of them needs. Collective.
std::unique_ptr<Stepper> make_population_stepper(const Monodomain& equation);
/// Equal fourth-order steps everywhere, with no tables. Collective.
std::unique_ptr<Stepper> make_uniform_stepper(const Monodomain& equation);

}  // namespace alternans::ionic
