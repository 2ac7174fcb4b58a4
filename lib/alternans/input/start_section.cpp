#include "alternans/input/start_section.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/members.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/population_section.hpp"
#include "alternans/input/text.hpp"

namespace alternans::input {
namespace {

constexpr std::int64_t most_member = 1'000'000'000'000'000;

InitialShape read_shape(Section& section, const Grid& grid) {
  using Kind = InitialShape::Kind;
  InitialShape initial;
  const std::string shape = section.word("shape", {"step", "uniform", "cosine", "random"}, "step");
  for (const auto& [owner, key] :
       {std::pair("step", "at"), std::pair("cosine", "wavelength"), std::pair("random", "seed")}) {
    if (shape == owner || !section.has(key)) continue;
    section[key].refuse(
        fmt::format("{} belongs to the shape {}, not {}. Remove it, or change "
                    "initial.shape.",
                    section[key].shown(), owner, shape));
  }
  initial.amplitude = section.number("amplitude", Range::finite(), initial.amplitude);
  if (shape == "step") {
    initial.at = section.number("at", Range::non_negative(), tidy(0.6 * grid.length()));
  } else if (shape == "uniform") {
    initial.kind = Kind::uniform;
  } else if (shape == "cosine") {
    initial.kind = Kind::cosine;
    initial.wavelength = section.number("wavelength", Range::positive());
  } else {
    initial.kind = Kind::random;
    initial.seed = section.seed();
  }
  return initial;
}

void read_states(Section& initial, Experiment& experiment) {
  const std::vector<std::string>& names = experiment.model->states;
  Section states(initial["state"], names);
  for (const auto& [given, value] : initial["state"].entries()) {
    const std::string name = spelling_of(given, names);
    experiment.settings.start_of_states[name] = value.number(Range::finite());
    states.keep(name, Tree::number(experiment.settings.start_of_states[name]));
  }
  initial.keep("state", states.resolved());
}

}  // namespace

Parameters parameters_of_member(const Value& initial, const ModelDescription& model,
                                Tables& tables) {
  const Value member = initial["member"];
  if (member.tree.is_null() || !model.explain_member_failure) return {};
  if (initial["from"].tree.is_null())
    member.refuse("needs initial.from, with the folder of a population.");
  std::vector<std::string> names = local_parameters(model);
  names.emplace_back("member");
  const std::string table =
      fmt::format("{} [{}]", initial["from"].text(), member.whole(0, most_member));
  const auto read = [&] { return chosen_members(stored_members(initial["from"], false), member); };
  Parameters parameters;
  for (const auto& [name, values] : tables.columns(table, names, read))
    parameters[name] = values.front();
  parameters.erase("member");
  return parameters;
}

void read_initial(Section& root, Experiment& experiment) {
  const ModelDescription& model = *experiment.model;
  const std::vector<std::string> of_cells = {"member", "state"};
  Section section(root["initial"],
                  {"from", "member", "state", "shape", "amplitude", "at", "wavelength", "seed"});
  for (const auto& [key, value] : root["initial"].entries()) {
    if (same_but_for_case(key, "from")) continue;
    const bool is_shape = std::ranges::count(of_cells, lower_case(key)) == 0;
    if (is_shape && section.has("from"))
      value.refuse(value.shown() + " does not go with initial.from. Remove one of the two.");
    if (is_shape ? model.takes_initial_shape : !model.states.empty()) continue;
    value.refuse(fmt::format("{} does not apply to the model '{}'{}. Remove it.", value.shown(),
                             model.name,
                             is_shape ? ", which starts at rest or from another run" : ""));
  }
  if (section.has("from")) {
    experiment.initial_from = section["from"].text();
    section.keep("from", Tree::name(section["from"].text()));
  } else if (model.takes_initial_shape) {
    experiment.settings.initial = read_shape(section, experiment.settings.grid);
  }
  if (section.has("member")) experiment.initial_member = section.whole("member", 0, most_member);
  if (section.has("state")) read_states(section, experiment);
  if (!section.resolved().entries().empty()) root.keep("initial", section.resolved());
}

}  // namespace alternans::input
