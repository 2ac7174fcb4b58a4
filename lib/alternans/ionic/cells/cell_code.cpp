#include "alternans/ionic/cells/cell_code.hpp"

namespace alternans::ionic {

CellCode::CellCode(const CellKernels& kernels, const TissueKernels& tissue, const CellNames& names,
                   std::optional<ChosenSteps> steps)
    : kernels_(&kernels), tissue_(&tissue), steps_(steps) {
  CellLayout layout{
      names,           kernels.constants,
      kernels.factors, kernels.table_segments,
      kernels.rows,    {kernels.pool_scales, static_cast<std::size_t>(kernels.rows.pools)}};
  for (int k = 0; k < (layout.rows.planes - 1) * layout.rows.variables(); ++k) {
    layout.variables.push_back({tangent_prefix + names.variables.at(k).name, 0});
  }
  layout_ = std::make_shared<const CellLayout>(std::move(layout));
}

CellCode CellCode::under(const Drug& drug) const {
  CellCode code = *this;
  for (std::size_t k = 0; k < layout_->parameters.size() && !drug.empty(); ++k) {
    const auto found = drug.find(layout_->parameters[k].name);
    if (found != drug.end()) code.drug_.emplace_back(layout_->places[k], found->second);
  }
  return code;
}

std::vector<double> CellCode::constants_for(const Parameters& parameters) const {
  std::vector<double> constants(layout_->constants);
  for (std::size_t k = 0; k < layout_->parameters.size(); ++k) {
    constants[layout_->places[k]] = parameters.at(layout_->parameters[k].name);
  }
  if (!drug_.empty()) constants.push_back(parameters.at("dose"));
  return constants;
}

Scales CellCode::derive(std::span<double> constants) const {
  for (const auto& [place, action] : drug_) constants[place] *= action.factor_at(constants.back());
  Scales scales = kernels_->derive(constants.data());
  if (!steps_) return scales;
  scales.longest_step = steps_->longest;
  scales.upstroke_step = steps_->upstroke / scales.upstroke_gain;
  scales.pool_step = steps_->pool;
  scales.front_breadth = steps_->front_breadth;
  return scales;
}

std::vector<double> CellCode::trace(std::span<const double> variables,
                                    std::span<const double> constants) const {
  std::vector<double> values(layout_->traceables.size());
  kernels_->trace(variables.data(), constants.data(), values.data());
  return values;
}

std::vector<double> CellCode::curves(double voltage, std::span<const double> constants,
                                     const LevelSteps& steps, bool is_scale_apart) const {
  std::vector<double> values((1 + levels) * kernels_->rows.gates + kernels_->factors);
  kernels_->curves(voltage, constants.data(), steps, is_scale_apart, values.data());
  return values;
}

}  // namespace alternans::ionic
