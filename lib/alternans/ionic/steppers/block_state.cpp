#include "alternans/ionic/steppers/block_state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/steppers/carried_fields.hpp"

namespace alternans::ionic {

NamedRows with_tangents(NamedRows rows, const BlockRows& row) {
  for (std::size_t k = 0, count = rows.size(); row.planes > 1 && k < count; ++k) {
    rows.emplace_back(rows[k].first + row.in_plane(), tangent_prefix + rows[k].second);
  }
  return rows;
}

NamedRows fine_rows_of(const CellLayout& layout) {
  NamedRows rows;
  for (int k = 0; k < layout.rows.pool(0); ++k)
    rows.emplace_back(k, fine_prefix + layout.variables[k].name);
  rows.emplace_back(layout.rows.voltage_slope(), rows[0].second + slope_suffix);
  return with_tangents(std::move(rows), layout.rows);
}

BlockState::BlockState(const Geometry& geometry, const CellParameters& parameters)
    : parameters_(parameters),
      row_(parameters.layout().rows),
      order_(geometry.order()),
      blocks_(geometry.blocks()),
      rows_(geometry.stored_blocks().end, row_.count()),
      predictions_{Prediction(geometry.stored_blocks().end, row_.planes),
                   Prediction(geometry.stored_blocks().end, row_.planes)},
      levels_(blocks_) {
  for (std::ptrdiff_t slot = 0; slot < order_.slots(); ++slot) {
    if (order_.cell_in(slot) != CellOrder::padding) continue;
    padding_.push_back(slot);
  }
  restore({});
}

void BlockState::load(const CellVariables& variables, float long_step) {
  for (int variable = 0; variable < row_.planes * row_.variables(); ++variable) {
    const int k = variable % row_.variables();
    const std::span<const double> values = variables[variable];
    const bool keeps_rest = row_.has_increment(k) && !row_.is_buffered(k);
    order_.each_run([&](std::ptrdiff_t cell, std::ptrdiff_t slot, std::ptrdiff_t count) {
      FloatRow* rows = rows_.block(slot / block_cells) + first_row_of(variable);
      for (std::ptrdiff_t lane = slot % block_cells; count-- > 0; ++lane) {
        const double value = values[cell++];
        const auto rounded = static_cast<float>(value);
        rows[k].cell[lane] = rounded;
        if (keeps_rest) rows[row_.increment(k)].cell[lane] = static_cast<float>(value - rounded);
      }
    });
  }
  // The padding takes part in a vector's choices, so a restart must find it the same.
  for (const std::ptrdiff_t slot : padding_) {
    for (int row = 0; row < row_.count(); ++row) rows_.at(slot, row) = rows_.at(slot - 1, row);
    prediction(0).timer()[slot] = prediction(0).timer()[slot - 1];
  }
  parameters_.code().kernels().equilibrate_totals(rows(), parameters_.rows(), blocks_, false);
  for (int plane = 0; plane < row_.planes; ++plane) {
    float* const predicted = prediction(0).voltage() + plane * prediction(0).apart();
    const int first = plane * row_.in_plane();
    for (std::ptrdiff_t slot = 0; slot < order_.slots(); ++slot) {
      predicted[slot] =
          rows_.at(slot, first) + 0.5F * long_step * rows_.at(slot, first + row_.voltage_slope());
    }
  }
}

void BlockState::store(CellVariables& variables, std::int64_t steps) {
  if (steps % 2 == 1) std::swap(predictions_[0], predictions_[1]);
  parameters_.code().kernels().equilibrate_totals(rows(), parameters_.rows(), blocks_, true);
  for (int k = 0; k < row_.planes * row_.variables(); ++k) copy_variable(k, variables[k]);
  order_.each_cell([&](std::ptrdiff_t cell, std::ptrdiff_t slot) {
    const float code = rows_.at(slot, row_.impossibility());
    if (std::abs(code) >= 1) variables.mark(cell, Impossibility::of(code));
  });
}

void BlockState::copy_variable(int variable, std::span<double> values) const {
  const int first_row = first_row_of(variable);
  variable %= row_.variables();
  const bool has_rest = row_.has_increment(variable) && !row_.is_buffered(variable);
  static constexpr FloatRow zeros{};
  order_.each_run([&](std::ptrdiff_t cell, std::ptrdiff_t slot, std::ptrdiff_t count) {
    const FloatRow* rows = rows_.block(slot / block_cells) + first_row;
    const FloatRow& rest = has_rest ? rows[row_.increment(variable)] : zeros;
    std::array<double, block_cells> sums;
    for (std::ptrdiff_t lane = 0; lane < block_cells; ++lane) {
      sums[lane] = double{rows[variable].cell[lane]} + rest.cell[lane];
    }
    std::copy_n(sums.begin() + slot % block_cells, count, &values[cell]);
  });
}

// Between spans, a buffered pool's increment is the excess of its total over what its free calcium
// implies. So a change of the buffers leaves the free calcium as it is.
NamedRows BlockState::carried_rows() const {
  const std::vector<Variable>& variables = parameters_.layout().variables;
  NamedRows rows = {{row_.voltage_slope(), variables[0].name + slope_suffix}};
  for (int pool = 0; pool < row_.pools; ++pool) {
    const int variable = row_.pool(pool);
    rows.emplace_back(row_.pool_slope(pool), variables[variable].name + slope_suffix);
    if (row_.is_buffered(variable)) {
      rows.emplace_back(row_.increment(variable), variables[variable].name + excess_suffix);
    }
  }
  return with_tangents(std::move(rows), row_);
}

void BlockState::save(State& state) const {
  const auto save_field = [&](const std::string& name, auto value_at) {
    std::vector<double>& values = state.fields[name];
    values.resize(order_.cells());
    order_.each_cell([&](auto cell, auto slot) { values[cell] = value_at(slot); });
  };
  for (const auto& carried : carried_rows()) {
    save_field(carried.second, [&](std::ptrdiff_t slot) { return rows_.at(slot, carried.first); });
  }
  save_field(timer_field, [&](std::ptrdiff_t slot) { return predictions_[0].timer()[slot]; });
  save_field(level_field, [&](std::ptrdiff_t slot) { return levels_[slot / block_cells]; });
}

// With no slopes to go by, every cell starts with short steps.
void BlockState::restore(const State& state) {
  const auto restore_field = [&](const std::string& name, double otherwise, auto set) {
    const auto found = state.fields.find(name);
    order_.each_cell([&](auto cell, auto slot) {
      set(slot,
          static_cast<float>(found == state.fields.end() ? otherwise : found->second.at(cell)));
    });
  };
  for (const auto& carried : carried_rows()) {
    restore_field(carried.second, 0,
                  [&](std::ptrdiff_t slot, float value) { rows_.at(slot, carried.first) = value; });
  }
  order_.each_cell([&](auto /*cell*/, auto slot) { rows_.at(slot, row_.impossibility()) = 0; });
  restore_field(timer_field, StepControl::release_time,
                [&](std::ptrdiff_t slot, float value) { predictions_[0].timer()[slot] = value; });
  restore_field(level_field, release_level, [&](std::ptrdiff_t slot, float value) {
    levels_[slot / block_cells] =
        static_cast<std::uint8_t>(std::clamp<float>(value, long_level, finest_quiet_level));
  });
}

}  // namespace alternans::ionic
