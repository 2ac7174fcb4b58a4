#include "alternans/ionic/cells/cell_parameters.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/cells/parameter_profile.hpp"

namespace alternans::ionic {

namespace {

void allow_for(const Scales& here, Scales& all) {
  all.longest_step = std::min(all.longest_step, here.longest_step);
  all.upstroke_step = std::min(all.upstroke_step, here.upstroke_step);
  all.fastest_rate = std::max(all.fastest_rate, here.fastest_rate);
}

}  // namespace

// In the continuum a cell carries the current of all the tissue around it. The mean of a constant
// that also changes the cell's own state would make that state false where it is measured.
CellParameters::CellParameters(CellCode code, const Geometry& geometry,
                               const std::map<std::string, Variation>& heterogeneity, int sub_cells)
    : code_(std::move(code)),
      layout_(code_.layout()),
      geometry_(geometry),
      sub_cells_(std::max(sub_cells, 1)),
      has_band_(sub_cells > 0 && !geometry.grid().is_cable()),
      is_averaged_(layout_.constants) {
  for (std::size_t k = 0; k < layout_.parameters.size(); ++k) {
    const auto found = heterogeneity.find(layout_.parameters[k].name);
    if (found == heterogeneity.end()) continue;
    variations_.emplace_back(layout_.places[k], found->second);
    const Reach& reach = layout_.reaches[k];
    is_averaged_[layout_.places[k]] = sub_cells > 0 && reach.only_current;
    has_uniform_curves_ = has_uniform_curves_ && !reach.curves;
    has_varying_rate_scale_ = has_varying_rate_scale_ || reach.rate_scale;
  }
}

bool CellParameters::set(const Parameters& parameters) {
  parameters_ = parameters;
  std::vector<double> nominal = code_.constants_for(parameters);
  if (nominal == nominal_) return false;
  nominal_ = std::move(nominal);
  const auto scales_at = [&](std::int64_t point, std::vector<double>& constants) {
    return derive(constants,
                  [&](const ParameterProfile& profile, int) { return profile.at_cell(point); });
  };
  scales_ = scales_at(0, first_cell_);
  redraw();
  if (variations_.empty()) return true;
  if (geometry_.grid().is_population) {
    find_block_scales();
    return true;
  }
  if (has_band_) find_edges();

  std::vector<double> constants;
  for (std::ptrdiff_t cell = 0; cell < geometry_.cells(); ++cell) {
    const std::int64_t point = geometry_.point_of(cell);
    allow_for(scales_at(point, constants), scales_);
    if (sub_cells_ == 1) continue;
    using Statistics =
        ParameterProfile::Statistics;  // of a region that may lie between two centres
    for (const auto extreme : {&Statistics::lowest, &Statistics::highest}) {
      allow_for(derive(constants,
                       [&](const ParameterProfile& profile, int) {
                         return profile.around(profile.place_of(point), 1).*extreme;
                       }),
                scales_);
    }
  }
  const Communicator& ranks = geometry_.ranks();
  scales_.longest_step = ranks.min(scales_.longest_step);
  scales_.upstroke_step = ranks.min(scales_.upstroke_step);
  scales_.fastest_rate = ranks.max(scales_.fastest_rate);
  return true;
}

void CellParameters::find_block_scales() {
  std::vector<double> constants = nominal_;
  const Scales nominal = code_.derive(constants);
  block_scales_.assign(geometry_.blocks(), nominal);
  geometry_.order().each_cell([&](auto /*cell*/, auto slot) {
    const Scales own = derive(constants, [&](const ParameterProfile& profile, int) {
      return profile.at_cell(geometry_.point_in(slot));
    });
    allow_for(own, block_scales_[slot / block_cells]);
  });
  // The tables are those of the first cell.
  scales_.longest_step = nominal.longest_step;
  scales_.upstroke_step = nominal.upstroke_step;
  scales_.fastest_rate = nominal.fastest_rate;
}

std::vector<double> CellParameters::constants_at(std::int64_t point) const {
  std::vector<double> constants;
  derive(constants, [&](const ParameterProfile& profile, int) { return profile.at_cell(point); });
  return constants;
}

void CellParameters::redraw() {
  ++revision_;
  rows_ = lay_out(geometry_.stored_blocks(),
                  [&](const ParameterProfile& profile, int place, std::ptrdiff_t slot) {
                    const std::int64_t point = geometry_.point_in(slot);
                    return is_averaged_[place] ? profile.around(profile.place_of(point), 1).mean
                                               : profile.balanced(point);
                  });
}

// Noise is left out, since it gives each whole cell one value.
void CellParameters::find_edges() {
  constexpr double least_edge = 0.05;  // of the parameter's size
  constexpr double searched = 1.2;     // [spacings] so that one between two cells counts for both
  edges_.assign(geometry_.blocks(), 0);
  for (const auto& [place, variation] : variations_) {
    const Variation by_place = [&given = variation](double nominal, std::int64_t, const Place& at) {
      return given(nominal, 0, at);
    };
    const ParameterProfile profile = profile_of(place, by_place);
    geometry_.order().each_cell([&](auto cell, auto slot) {
      const auto [mean, lowest, highest] =
          profile.around(profile.place_of(geometry_.point_of(cell)), searched);
      if (highest - lowest > least_edge * std::max(std::abs(profile.nominal), std::abs(mean)))
        edges_[slot / block_cells] |= 1U << slot % block_cells;
    });
  }
}

ParameterProfile CellParameters::profile_of(int place, const Variation& variation) const {
  return {variation, geometry_.grid(), nominal_[place], sub_cells_};
}

Scales CellParameters::derive(std::vector<double>& constants, const ValueOf& value_of) const {
  constants = nominal_;
  for (const auto& [place, variation] : variations_) {
    constants[place] = value_of(profile_of(place, variation), place);
  }
  return code_.derive(constants);
}

ConstantBlocks CellParameters::at_fine_points(int subdivisions) const {
  const Blocks cells = geometry_.stored_blocks();
  const Grid fine = geometry_.subdivided(subdivisions);
  const std::int64_t first = geometry_.first_point() * subdivisions;
  return lay_out({cells.begin * subdivisions, cells.end * subdivisions},
                 [&](const ParameterProfile& profile, int place, std::ptrdiff_t slot) {
                   const double centre =
                       static_cast<double>(fine.image(first + slot)) / subdivisions;
                   return sub_cells_ > 1 && is_averaged_[place]
                              ? profile.around({centre}, 1.0 / subdivisions).mean
                              : profile.at({centre});
                 });
}

void CellParameters::lay_out_boxes(const std::array<Place, block_cells>& centres,
                                   const Place& sides, FloatRow* rows) const {
  const auto in_spacings = [dx = geometry_.grid().dx](const Place& at) {
    return Place{at[0] / dx, at[1] / dx, at[2] / dx};
  };
  std::vector<double> values;
  for (const Place& centre : centres) {
    for (const auto& [place, variation] : variations_) {
      const ParameterProfile profile = profile_of(place, variation);
      values.push_back(is_averaged_[place]
                           ? profile.within(in_spacings(centre), in_spacings(sides), 16).mean
                           : profile.at(in_spacings(centre)));
    }
  }
  write_block(values, rows);
}

void CellParameters::write_block(std::span<const double> values, FloatRow* rows) const {
  const int planes = layout_.rows.planes;
  const std::ptrdiff_t count = std::ptrdiff_t{layout_.constants} * planes;
  const std::ptrdiff_t lanes = code_.kernels().lanes;
  std::fill_n(rows, count, FloatRow{});  // a constant's tangent is 0
  std::vector<double> constants;
  auto next = values.begin();
  for (std::ptrdiff_t cell = 0; cell < block_cells; ++cell) {
    derive(constants, [&](const ParameterProfile&, int) { return *next++; });
    for (std::ptrdiff_t k = 0; k < layout_.constants; ++k) {
      const std::ptrdiff_t place = (cell / lanes * count + k * planes) * lanes + cell % lanes;
      rows[place / block_cells].cell[place % block_cells] = static_cast<float>(constants[k]);
    }
  }
}

ConstantBlocks CellParameters::lay_out(const Blocks& stored, const ValueAt& value_at) const {
  const std::ptrdiff_t count = std::ptrdiff_t{layout_.constants} * layout_.rows.planes;
  ConstantBlocks blocks{{}, std::vector<std::ptrdiff_t>(stored.size()), stored.begin};
  std::map<std::vector<double>, std::ptrdiff_t> known;  // by the varied values of each cell
  for (std::ptrdiff_t block = stored.begin; block < stored.end; ++block) {
    std::vector<double> values;
    for (auto slot = block * block_cells; slot < (block + 1) * block_cells; ++slot) {
      for (const auto& [place, variation] : variations_) {
        values.push_back(value_at(profile_of(place, variation), place, slot));
      }
    }
    const auto [entry, is_new] = known.try_emplace(std::move(values), std::ssize(blocks.rows));
    blocks.first_rows[block - stored.begin] = entry->second;
    if (!is_new) continue;
    blocks.rows.resize(entry->second + count);
    write_block(entry->first, &blocks.rows[entry->second]);
    if (variations_.empty()) break;
  }
  return blocks;
}

}  // namespace alternans::ionic
