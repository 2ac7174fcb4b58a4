#include "alternans/theory/report.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "alternans/parallel/errors.hpp"
#include "alternans/theory/jumps.hpp"
#include "alternans/theory/onset.hpp"
#include "alternans/theory/sensitivity.hpp"
#include "alternans/theory/voltage.hpp"

namespace alternans {
namespace theory {
namespace {

using Json = nlohmann::ordered_json;

Json describe(const Mode& mode) {
  return {{"pattern", to_string(mode.pattern)},
          {"r1", mode.r1},
          {"wavelength", mode.wavelength},
          {"velocity", mode.velocity}};
}

Json describe(const NormalJump& jump) {
  return {{"c_minus", jump.c_minus},
          {"c_plus", jump.c_plus},
          {"size", jump.size},
          {"forcing", jump.forcing}};
}

Json describe(const FlatLimit& limit) {
  return {{"r1", limit.r1},
          {"r2", limit.r2},
          {"c_far", limit.c_far},
          {"c_node", limit.c_node},
          {"reversal_length", limit.reversal_length}};
}

Json describe(const Sensitivity& sensitivity) {
  return {{"length", sensitivity.grid.length()},
          {"dx", sensitivity.grid.dx},
          {"x1", sensitivity.node},
          {"forcing", sensitivity.forcing},
          {"derivatives", sensitivity.derivatives}};
}

template <class Part>
Json describe(const std::optional<Part>& part) {
  return part ? describe(*part) : Json();
}

Json describe(const Onset& onset) {
  Json json = describe(onset.first);
  json["travelling"] = describe(onset.travelling);
  json["standing"] = describe(onset.standing);
  return json;
}

Json describe(const PotentialWell& well) {
  Json equilibria = Json::array();
  for (const auto& [c, potential, stability] : well.equilibria()) {
    equilibria.push_back({{"c", c}, {"potential", potential}, {"stability", to_string(stability)}});
  }
  return {
      {"forcing", well.forcing}, {"coefficients", well.coefficients()}, {"equilibria", equilibria}};
}

/// The well of a normal jump, and with a quarter less and a quarter more forcing.
Json wells(double r) {
  const auto jump = normal_jump(r);
  if (!jump) return {};
  return {{"normal", describe(PotentialWell{r, jump->forcing})},
          {"decreased", describe(PotentialWell{r, 0.75 * jump->forcing})},
          {"increased", describe(PotentialWell{r, 1.25 * jump->forcing})}};
}

Json theory_of_the_maps(const ModelDescription& model, const Parameters& parameters) {
  const MapParameters maps = MapParameters::from(parameters);
  return {{"onset_parameter", "r"},
          {"exact", describe(exact_onset(maps))},
          {"asymptotic", describe(asymptotic_onset(maps))},
          {"normal_jump", describe(normal_jump(maps.r))},
          {"wells", wells(maps.r)},
          {"flat_cv", describe(flat_limit(maps))},
          {"sensitivity", describe(forcing_sensitivity(model, parameters))}};
}

Json theory_of_voltage(const Parameters& parameters) {
  const VoltageParameters voltage{parameters.at("lambda"), parameters.at("xi"), parameters.at("w")};
  return {{"onset_parameter", "sigma"},
          {"exact", describe(exact_voltage_onset(voltage))},
          {"asymptotic", describe(asymptotic_voltage_onset(voltage))}};
}

Json theory_of(const ModelDescription& model, const Parameters& parameters) {
  if (!model.is_timed() && parameters.at("control_gain") != 0) {
    throw InputError(
        "parameters.control_gain: `theory` is that of a cable with no control. Set it to 0, or use "
        "`stability`.");
  }
  if (model.name == "amplitude") return theory_of_the_maps(model, parameters);
  if (model.name == "voltage_amplitude") return theory_of_voltage(parameters);
  throw InputError(
      fmt::format("model: there is no theory for '{}'. Give `theory` an input with "
                  "`model: amplitude` or `model: voltage_amplitude`.",
                  model.name));
}

Json report(const ModelDescription& model, const ModelSettings& settings, const Row& labels) {
  if (settings.calibration) {
    throw InputError(
        "calibration: `theory` is that of the paper's maps. Use `stability`, or remove the section "
        "to see what the paper's maps make of these constants.");
  }
  Json json{{"model", model.name}, {"labels", Json::object()}};
  for (const auto& [name, label] : labels) {
    json["labels"][name] = std::visit([](const auto& value) { return Json(value); }, label);
  }
  json["parameters"] = settings.parameters;
  json["homogeneous"] = settings.heterogeneity.empty();
  json.update(theory_of(model, settings.parameters));
  return json;
}

std::string shown(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (!value.is_number() || std::isnan(value.get<double>())) return "-";
  return fmt::format("{:.6g}", value.get<double>());
}

/// "name = value, ..." for the plain members of an object.
std::string listed(const Json& object) {
  std::string text;
  for (const auto& member : object.items()) {
    if (member.value().is_structured()) continue;
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", member.key(), shown(member.value()));
  }
  return text;
}

std::string onset_table(const Json& json) {
  std::string text =
      fmt::format("\nOnset on a long cable\n  {:<14}{:<14}{:<14}{:<14}{}\n", "", "pattern",
                  shown(json.at("onset_parameter")) + "1", "wavelength", "velocity");
  for (const char* method : {"exact", "asymptotic"}) {
    const Json& mode = json.at(method);
    text +=
        fmt::format("  {:<14}{:<14}{:<14}{:<14}{}\n", method, shown(mode.at("pattern")),
                    shown(mode.at("r1")), shown(mode.at("wavelength")), shown(mode.at("velocity")));
  }
  return text + "  The velocity is per beat, towards the pacing site.\n";
}

std::string wells_table(const Json& json) {
  std::string text;
  for (const auto& well : json.items()) {
    text += fmt::format("  A = {:<12}{:<11}", shown(well.value().at("forcing")), well.key());
    for (const Json& point : well.value().at("equilibria")) {
      text += fmt::format(" {} ({})", shown(point.at("c")), shown(point.at("stability")));
    }
    text += '\n';
  }
  return text;
}

std::string section(const std::string& title, const Json& part, const std::string& if_absent) {
  return fmt::format("\n{}\n  {}\n", title, part.is_null() ? if_absent : listed(part));
}

std::string as_text(const Json& json) {
  std::string text;
  if (!json.at("labels").empty()) text += fmt::format("== {}\n", listed(json.at("labels")));
  text += fmt::format("Model {} with {}\n", shown(json.at("model")), listed(json.at("parameters")));
  if (!json.at("homogeneous").get<bool>()) {
    text += "The theory is that of a uniform cable: it leaves out the input's heterogeneity.\n";
  }
  text += onset_table(json);
  if (!json.contains("normal_jump")) return text;
  text += section("Normal jump", json.at("normal_jump"), "none: jumps need r > 1");
  if (!json.at("wells").is_null()) {
    text += "\nEquilibria of V(c) = c^4/4 - (r - 1) c^2/2 + A c\n" + wells_table(json.at("wells"));
  }
  text += section("Flat CV restitution (lambda infinite, w = 0)", json.at("flat_cv"),
                  "needs alpha gamma > 0 and |beta| < 1");
  const Json& sensitivity = json.at("sensitivity");
  text += section("Derivatives of the forcing A at a simulated normal jump", sensitivity,
                  "none: no node comes to rest as a normal jump");
  if (sensitivity.is_null()) return text;
  for (const auto& derivative : sensitivity.at("derivatives").items()) {
    text += fmt::format("  dA/d{:<9}{}\n", derivative.key(), shown(derivative.value()));
  }
  return text;
}

}  // namespace
}  // namespace theory

std::string theory_as_text(const ModelDescription& model, const ModelSettings& settings,
                           const Row& labels) {
  return theory::as_text(theory::report(model, settings, labels));
}

std::string theory_as_json(const ModelDescription& model, const ModelSettings& settings,
                           const Row& labels) {
  const auto json = theory::report(model, settings, labels);
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

}  // namespace alternans
