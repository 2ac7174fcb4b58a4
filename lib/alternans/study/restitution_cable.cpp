#include "alternans/study/restitution_cable.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "alternans/study/polynomial_fit.hpp"

namespace alternans::study {
namespace {

/// A train ends at its first failure, which is the result that a study wants.
ModelSettings stopping_at_block(ModelSettings settings) {
  if (settings.options.contains("on_block")) settings.options["on_block"] = "stop";
  return settings;
}

constexpr std::array beat_members = {&Beat::di, &Beat::apd, &Beat::cv, &Beat::ca_peak};

std::vector<double> numbers_of(const std::vector<Beat>& beats) {
  std::vector<double> numbers;
  for (const Beat& beat : beats) {
    for (const auto member : beat_members) numbers.push_back(beat.*member);
  }
  return numbers;
}

std::vector<Beat> beats_in(const std::vector<double>& numbers) {
  std::vector<Beat> beats(numbers.size() / beat_members.size());
  auto number = numbers.begin();
  for (Beat& beat : beats) {
    for (const auto member : beat_members) beat.*member = *number++;
  }
  return beats;
}

}  // namespace

CvSegment::CvSegment(const Grid& grid)
    : middle((grid.points - 1) / 2),
      reach(std::min(middle, std::max<std::int64_t>(1, grid.points / 10))) {}

RestitutionCable::RestitutionCable(const StudyContext& context, const ModelSettings& settings)
    : context_(context),
      parameters_(settings.parameters),
      model_(context.model.create(context.ranks, stopping_at_block(settings))),
      segment_(settings.grid),
      start_(std::make_shared<const State>(model_->save())) {}

// The journal holds the beats, and then the kind of any failure.
Train RestitutionCable::pace(const std::shared_ptr<const State>& from,
                             const std::vector<double>& waits) {
  Train train;
  const Journal::Result result = context_.journal->take_step([&](const State* unfinished) {
    if (unfinished == nullptr) {
      model_->branch_from(*from);
      pace_train(waits, 0, train);
    } else {
      const std::int64_t paced = unfinished->counter("paced");
      parameters_.at("bcl") = waits[std::min(paced, std::ssize(waits)) - 1];
      model_->set_parameters(parameters_);
      model_->restore(unfinished->part("model."));
      train.beats = beats_in(unfinished->list("beats"));
      if (paced >= std::ssize(waits))
        train.end = std::make_shared<const State>(unfinished->part("end."));
      pace_train(waits, paced, train);
    }
    std::vector<double> numbers = numbers_of(train.beats);
    if (train.failure) numbers.push_back(static_cast<int>(train.failure->kind()));
    return Journal::Result{numbers, train.end};
  });
  train.beats = beats_in(result.numbers);
  train.end = result.state;
  if (!train.failure && result.numbers.size() % beat_members.size() != 0) {
    train.failure.emplace(static_cast<FailureKind>(static_cast<int>(result.numbers.back())), "");
  }
  return train;
}

void RestitutionCable::pace_train(const std::vector<double>& waits, std::int64_t paced,
                                  Train& train) {
  try {
    while (train.beats.size() < waits.size()) {
      if (paced < std::ssize(waits)) {
        parameters_.at("bcl") = waits[paced];
        model_->set_parameters(parameters_);
        model_->advance(nullptr);
      } else {
        dynamic_cast<TimedModel&>(*model_).wait();  // a wave can outlive its beat
      }
      while (model_->next_result()) train.beats.push_back(measure());
      if (++paced == std::ssize(waits)) train.end = std::make_shared<const State>(model_->save());
      context_.journal->mark(1, [&] { return save(paced, train); });
      context_.poll();
    }
  } catch (const SimulationFailure& failure) {
    if (failure.kind() == FailureKind::divergence) throw;
    train.failure = failure;
  }
}

State RestitutionCable::save(std::int64_t paced, const Train& train) const {
  State state;
  state.add_part("model.", model_->save());
  if (train.end) state.add_part("end.", *train.end);
  state.numbers["beats"] = numbers_of(train.beats);
  state.counters["paced"] = paced;
  return state;
}

std::vector<double> RestitutionCable::whole(const char* field) const {
  return context_.ranks.concatenate(model_->field(field));
}

Beat RestitutionCable::measure() const {
  const auto at_middle = [&](const char* field) { return whole(field).at(segment_.middle); };
  return {at_middle("di"), at_middle("apd"), conduction_velocity(), at_middle("ca_peak")};
}

double RestitutionCable::conduction_velocity() const {
  if (segment_.reach == 0) return undefined;
  const std::vector<double> activation = whole("activation");
  std::vector<double> x, time;
  for (std::int64_t offset = -segment_.reach; offset <= segment_.reach; ++offset) {
    x.push_back(domain().grid().x(offset));
    time.push_back(activation.at(segment_.middle + offset));
  }
  return 1 / fit_polynomial(x, time, 1).slope;
}

}  // namespace alternans::study
