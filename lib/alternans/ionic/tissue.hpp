#pragma once

#include <memory>

#include "alternans/ionic/steppers/stepper.hpp"

namespace alternans::ionic {

/// The cells of a cable or a sheet, with their parameters and their stepper. Its calls are
/// collective.
class Tissue {
 public:
  /// Of `settings` it reads the heterogeneity, the start, and any choice of front and stepper.
  /// `geometry` must outlive it.
  Tissue(CellCode code, const Geometry& geometry, const ModelSettings& settings);
  Tissue(const Tissue&) = delete;
  Tissue& operator=(const Tissue&) = delete;

  /// Must follow each change of the geometry's diffusion too. `refinement` divides every step.
  void set(const Parameters& parameters, double refinement);

  /// After a new draw of noise in the heterogeneity.
  void redraw() {
    parameters_.redraw();
    stepper_->redraw();
  }

  const CellLayout& layout() const { return parameters_.layout(); }
  const CellParameters& parameters() const { return parameters_; }
  CellVariables& variables() { return variables_; }
  const CellVariables& variables() const { return variables_; }
  Stepper& stepper() const { return *stepper_; }

 private:
  const Geometry& geometry_;
  std::int64_t revision_ = -1;  // of the geometry, for which the stepper is prepared
  CellParameters parameters_;
  CellVariables variables_;
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace alternans::ionic
