#include "alternans/ionic/cells/cell_names.hpp"

namespace alternans::ionic {

void Namer::positive(double& constant, const char* name, double value, const char* units,
                     const char* meaning) {
  specs_.push_back({name, value, Range::positive(), units, meaning, true});
  places_.push_back(&constant);
}

void Namer::non_negative(double& constant, const char* name, double value, const char* units,
                         const char* meaning) {
  positive(constant, name, value, units, meaning);
  specs_.back().range = Range::non_negative();
}

void Namer::change_defaults(const std::map<std::string, double>& values) {
  for (ParameterSpec& spec : specs_) {
    if (values.contains(spec.name)) spec.default_value = values.at(spec.name);
  }
}

}  // namespace alternans::ionic
