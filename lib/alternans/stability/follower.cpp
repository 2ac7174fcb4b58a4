#include "alternans/stability/follower.hpp"

namespace alternans::stability {

Follower::Follower(const StudyContext& context)
    : context_(context), map_(context.model.create_beat_map(context.ranks, context.settings)) {
  context.journal->open(map_->cable());
}

const Spectrum& Follower::move_to(const Parameters& parameters, double refinement,
                                  SpectrumRequest request) {
  if (searches_ == 0) periodic_ = lead_in(context_, *map_, parameters);
  map_->set_parameters(parameters, refinement);
  periodic_ = find_periodic_state(context_, *map_, periodic_);
  const auto measure = [&](const State*) {
    return Journal::Result{map_->measure(*periodic_.state)};
  };
  measures_ = context_.journal->take_step(measure).numbers;
  request.seed = searches_++;
  spectrum_ = find_spectrum(context_, *map_, periodic_.state, request, spectrum_);
  return spectrum_;
}

Row Follower::state_columns() const {
  Row row;
  for (std::size_t k = 0; k < measures_.size(); ++k)
    row.emplace_back(context_.model.periodic_measures[k], measures_[k]);
  row.emplace_back("state_residual", periodic_.residual);
  return row;
}

}  // namespace alternans::stability
