#include "alternans/stability/continuation.hpp"

#include <algorithm>

#include "alternans/stability/derivative_check.hpp"

namespace alternans::stability {

Continuation::Continuation(const StudyContext& context, bool seeks_onset)
    : context_(context),
      map_(context.model.beat_map.create(context.ranks, context.settings)),
      transect_(map_->domain(), context.model.first_pulse(context.settings).region),
      seeks_onset_(seeks_onset) {}

const Spectrum& Continuation::move_to(const Parameters& parameters, double refinement,
                                      SpectrumRequest request) {
  if (searches_ == 0) periodic_ = lead_in(context_, *map_, parameters);
  map_->set_parameters(parameters, refinement);
  const std::pair point(parameters, refinement);
  const PeriodicState periodic =
      find_periodic_state(context_, *map_, periodic_, point == solved_at_);
  const auto measure = [&](const State*) {
    Journal::Result result{map_->measure(*periodic.state)};
    if (searches_ == 0) check_derivative(*map_, *periodic.state);
    return result;
  };
  std::vector<double> measures = context_.journal->take_step(measure).numbers;
  request.seed = searches_++;
  request.takes_most_negative = seeks_onset_ && map_->has_neutral_modes();
  spectrum_ = find_spectrum(context_, *map_, transect_, periodic.state, request, spectrum_);
  solved_at_ = point;
  periodic_ = periodic;
  measures_ = std::move(measures);
  return spectrum_;
}

double Continuation::measure(const std::string& name) const {
  const std::vector<FieldSpec>& specs = context_.model.beat_map.measures;
  return measures_.at(std::ranges::find(specs, name, &FieldSpec::name) - specs.begin());
}

Row Continuation::state_columns() const {
  Row row;
  for (std::size_t k = 0; k < measures_.size(); ++k)
    row.emplace_back(context_.model.beat_map.measures[k].name, measures_[k]);
  row.emplace_back("state_residual", periodic_.residual);
  return row;
}

}  // namespace alternans::stability
