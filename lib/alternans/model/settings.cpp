#include "alternans/model/settings.hpp"

#include <algorithm>
#include <cctype>

namespace alternans {

bool Range::contains(double value) const {
  return (includes_low ? value >= low : value > low) &&
         (includes_high ? value <= high : value < high);
}

std::string spelling_among(const std::vector<ParameterSpec>& specs, const std::string& given) {
  const auto found = std::ranges::find_if(specs, [&](const ParameterSpec& spec) {
    return std::ranges::equal(spec.name, given, {},
                              [](unsigned char letter) { return std::tolower(letter); });
  });
  return found == specs.end() ? given : found->name;
}

double number(const Options& options, const std::string& key) {
  return std::get<double>(options.at(key));
}

const std::string& word(const Options& options, const std::string& key) {
  return std::get<std::string>(options.at(key));
}

Parameters default_parameters(const std::vector<ParameterSpec>& specs) {
  Parameters parameters;
  for (const ParameterSpec& spec : specs) {
    if (spec.least_axes == 1) parameters[spec.name] = spec.default_value;
  }
  return parameters;
}

Options default_options(const std::vector<OptionSpec>& specs) {
  Options options;
  for (const OptionSpec& spec : specs) options[spec.key] = spec.default_value;
  return options;
}

}  // namespace alternans
