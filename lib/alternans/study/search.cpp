#include "alternans/study/search.hpp"

#include <fmt/format.h>

#include <utility>

namespace alternans::study {

Search Search::read(const std::string& study, const Options& options) {
  return {number(options, study + ".from"), number(options, study + ".to"),
          number(options, study + ".tolerance"), number(options, study + ".most_beats")};
}

std::vector<OptionSpec> Search::as_options(const std::string& study) const {
  return {{study + ".from", from, "the lowest value to try"},
          {study + ".to", to, "the highest value to try"},
          {study + ".tolerance", tolerance, "the uncertainty at which to stop", "1",
           Range::between(1e-10, 1)},
          {study + ".most_beats", most_beats, "the longest that one value is tried", "1",
           Range::between(1024, 1e12), true}};
}

std::optional<Objection> validate_search(const std::string& study, const std::string& parameter,
                                         const ModelDescription& model, ModelSettings settings,
                                         const Options& options) {
  if (!model.takes_initial_shape) {
    return Objection{study, fmt::format("this search is for the amplitude models; for model {}, "
                                        "sweep a parameter and read the regime",
                                        model.name)};
  }
  if (!settings.parameters.contains(parameter)) {
    return Objection{study,
                     fmt::format("model {} has no parameter {} to search; its onset is found "
                                 "by find_r1: {{parameter: {}}}",
                                 model.name, parameter, model.parameters.front().name)};
  }
  const Search search = Search::read(study, options);
  if (search.from >= search.to) {
    return Objection{study + ".to",
                     fmt::format("it must be above {}.from, which is {}", study, search.from)};
  }
  for (const double end : {search.from, search.to}) {
    settings.parameters[parameter] = end;
    if (auto objection = model.validate(settings)) return objection;
  }
  return std::nullopt;
}

TrialModel::TrialModel(const StudyContext& context, const ModelSettings& settings,
                       std::string parameter)
    : context_(context),
      parameters_(settings.parameters),
      parameter_(std::move(parameter)),
      model_(context.model.create(context.ranks, settings)) {
  context.journal->open(model_->domain());
}

void TrialModel::set(double value) {
  parameters_[parameter_] = value;
  model_->set_parameters(parameters_);
  view_.scales = context_.model.scales_on(context_.settings, parameters_);
}

void TrialModel::advance(std::int64_t beats, PatternTracker* tracker) {
  for (std::int64_t done = 0; done < beats; ++done) {
    model_->advance(nullptr);
    while (const auto beat = model_->next_result()) {
      view_ = {*beat, model_->field("c"), model_->field("a"), view_.scales};
      if (tracker != nullptr) tracker->observe(view_);
    }
  }
}

}  // namespace alternans::study
