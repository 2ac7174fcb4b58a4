#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/events/responses.hpp"

namespace alternans::ionic {

/// What the steps depend on, besides the cell.
struct Pacing {
  double bcl = 0;                // [ms]
  double stimulus_duration = 0;  // [ms]
  double coupling = 0;           // [1/ms] D / dx^2; 0 in a single cell
  double refinement = 1;         // divides every step
};

/// Called before each step, with its start [ms since the stimulus] and its length.
using StepObserver = std::function<void(double time, double length)>;

/// Holds the cells' variables, and integrates the monodomain equation.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// Chooses the steps, after each change of the cell_parameters or the pacing.
  virtual void prepare(const Pacing& pacing) = 0;
  /// Its steps, in words.
  virtual std::string describe() const = 0;
  /// Collective. Goes from one stimulus to the next.
  virtual void pace(Responses& responses, const StepObserver& observe) = 0;

  /// This rank's share of a variable of the cell's layout.
  virtual std::vector<double> variable(int index) const = 0;
  /// This rank's first cell with a variable that is not finite.
  virtual std::optional<std::ptrdiff_t> first_diverged() const = 0;

  virtual void save(State& state) const = 0;
  /// Needs only the cell's variables, so that a run can go on from the other stepper's state.
  virtual void restore(const State& state) = 0;
};

/// The blocks to each side of its share that a rank may copy. Only the last share has fewer.
inline constexpr std::ptrdiff_t ghost_blocks = 4;

/// Short steps only near wavefronts, in single precision and from tables.
std::unique_ptr<Stepper> make_multirate_stepper(const CellParameters& cell_parameters);
/// Equal fourth-order steps everywhere, with no tables and the state in double precision.
/// Collective.
std::unique_ptr<Stepper> make_uniform_stepper(const CellParameters& cell_parameters);

}  // namespace alternans::ionic
