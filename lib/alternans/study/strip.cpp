#include "alternans/study/strip.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/study/polynomial_fit.hpp"

namespace alternans::study {
namespace {

/// A train ends at its first failure, which is the result that a study wants.
ModelSettings stopping_at_block(ModelSettings settings) {
  if (settings.options.contains("on_block")) settings.options["on_block"] = "stop";
  return settings;
}

}  // namespace

TimedStretch::TimedStretch(const Grid& grid)
    : middle((grid.points - 1) / 2),
      reach(std::min(middle, std::max<std::int64_t>(1, grid.points / 10))) {}

Strip::Strip(const StudyContext& context, const ModelSettings& settings)
    : context_(context),
      parameters_(settings.parameters),
      model_(context.model.create(context.ranks, stopping_at_block(settings))),
      stretch_(settings.grid),
      start_(model_->save()) {}

Train Strip::pace(const State& from, const std::vector<double>& waits) {
  Train train;
  model_->branch_from(from);
  recent_.clear();
  try {
    for (std::size_t paced = 0; train.beats.size() < waits.size();) {
      context_.poll();
      if (paced < waits.size()) {
        parameters_.at("bcl") = waits[paced];
        model_->set_parameters(parameters_);
        model_->advance(nullptr);
      } else {
        model_->wait();  // a wave can outlive its beat
      }
      while (model_->next_result()) train.beats.push_back(measure());
      if (++paced == waits.size()) train.end = model_->save();
    }
  } catch (const SimulationFailure& failure) {
    if (failure.kind() == FailureKind::divergence) throw;
    train.failure = failure;
  }
  return train;
}

std::vector<double> Strip::whole(const char* field) const {
  return context_.ranks.concatenate(model_->field(field));
}

Beat Strip::measure() {
  const auto at_middle = [&](const char* field) { return whole(field).at(stretch_.middle); };
  return {at_middle("di"), at_middle("apd"), conduction_velocity(), at_middle("ca_peak"),
          alternation()};
}

double Strip::conduction_velocity() const {
  if (stretch_.reach == 0) return undefined;
  const std::vector<double> activation = whole("activation");
  std::vector<double> x, time;
  for (std::int64_t offset = -stretch_.reach; offset <= stretch_.reach; ++offset) {
    x.push_back(model_->cable().grid().x(offset));
    time.push_back(activation.at(stretch_.middle + offset));
  }
  return 1 / fit_tangent(x, time, 1).slope;
}

// A quarter of the second difference keeps what flips each beat, and removes a steady trend.
double Strip::alternation() {
  std::vector<double> now = whole("c");
  const std::vector<double> a = whole("a");
  now.insert(now.end(), a.begin(), a.end());
  recent_.push_back(std::move(now));
  if (recent_.size() < 3) return undefined;
  double squares = 0;
  for (std::size_t i = 0; i < recent_[0].size(); ++i) {
    squares += std::pow((recent_[0][i] - 2 * recent_[1][i] + recent_[2][i]) / 4, 2);
  }
  recent_.erase(recent_.begin());
  return std::sqrt(squares / static_cast<double>(a.size()));
}

}  // namespace alternans::study
