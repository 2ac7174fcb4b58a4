#include "alternans/ionic/cells/cell_variables.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

CellVariables::CellVariables(const Geometry& geometry, const CellLayout& layout) : layout_(layout) {
  for (const Variable& variable : layout.variables) {
    std::ranges::fill(fields_.emplace_back(geometry.ranks(), geometry.cells()).values(),
                      variable.start);
  }
}

std::optional<std::ptrdiff_t> CellVariables::first_diverged() const {
  const std::ptrdiff_t cells = std::ssize((*this)[0]);
  std::ptrdiff_t first = cells;
  for (const Field& field : fields_) {
    const std::span<const double> values = field.values().first(first);
    first =
        std::ranges::find_if(values, [](double x) { return !std::isfinite(x); }) - values.begin();
  }
  return first < cells ? std::optional(first) : std::nullopt;
}

void CellVariables::mark(std::ptrdiff_t cell, const Impossibility& impossibility) {
  (*this)[layout_.rows.pool(impossibility.pool)][cell] =
      impossibility.is_negative ? -infinity : infinity;
}

std::optional<Impossibility> CellVariables::impossibility(std::ptrdiff_t cell) const {
  for (int pool = 0; pool < layout_.rows.pools; ++pool) {
    const double value = (*this)[layout_.rows.pool(pool)][cell];
    if (std::isinf(value)) return Impossibility{pool, value < 0};
  }
  return {};
}

std::optional<std::ptrdiff_t> CellVariables::first_impossible() const {
  for (std::ptrdiff_t cell = 0; cell < std::ssize((*this)[0]); ++cell) {
    if (impossibility(cell)) return cell;
  }
  return {};
}

void CellVariables::save(State& state) const {
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    const std::span<const double> values = fields_[k].values();
    state.fields[layout_.variables[k].name].assign(values.begin(), values.end());
  }
}

void CellVariables::restore(const State& state) {
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    fields_[k].assign(state.field(layout_.variables[k].name));
  }
}

}  // namespace alternans::ionic
