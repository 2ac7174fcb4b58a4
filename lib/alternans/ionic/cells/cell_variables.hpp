#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/geometry/geometry.hpp"
#include "alternans/parallel/field.hpp"

namespace alternans::ionic {

/// The state of the cells: for each variable of their layout, a PETSc vector.
class CellVariables {
 public:
  /// Collective. Every cell starts from the layout's initial values.
  CellVariables(const Geometry& geometry, const CellLayout& layout);

  std::span<double> operator[](int variable) { return fields_[variable].values(); }
  std::span<const double> operator[](int variable) const { return fields_[variable].values(); }
  /// This rank's first cell with a variable that is not finite.
  std::optional<std::ptrdiff_t> first_diverged() const;
  /// Makes that pool infinite, so that the state itself tells of the failure.
  void mark(std::ptrdiff_t cell, const Impossibility& impossibility);
  std::optional<Impossibility> impossibility(std::ptrdiff_t cell) const;
  std::optional<std::ptrdiff_t> first_impossible() const;

  void save(State& state) const;
  void restore(const State& state);

 private:
  const CellLayout& layout_;
  std::vector<Field> fields_;
};

}  // namespace alternans::ionic
