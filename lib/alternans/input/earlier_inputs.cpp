#include "alternans/input/earlier_inputs.hpp"

#include "alternans/input/yaml.hpp"

namespace alternans::input {

bool has_version(const std::string& text) {
  return text.find(version_line) != std::string::npos;
}

// The program writes this line into every resolved input, with quotes that a person would not.
bool is_earlier_resolved_input(const std::string& text) {
  return !has_version(text) && text.find("\ncheckpoint: {every: \"") != std::string::npos;
}

Defaults defaults_within(const std::string& resolved) {
  return has_version(resolved) ? Defaults::preferred : Defaults::plain;
}

Defaults defaults_to_continue(const std::string& stored, const Catalog& catalog) {
  const Value root{parse_yaml(stored, {"the stored input"}), ""};
  for (const ModelDescription& model : catalog.models) {
    if (!model.preferred_options) continue;
    const ModelSettings cable = model.default_settings({2, model.default_dx});
    for (const auto& [key, preferred] : model.preferred_options(cable)) {
      const Tree given = root.at(parse_path(key, {})).tree;
      if (given.is_null()) continue;
      return given.text == std::get<std::string>(preferred) ? Defaults::preferred : Defaults::plain;
    }
  }
  return defaults_within(stored);
}

}  // namespace alternans::input
