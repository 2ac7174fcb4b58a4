#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans {

/// A measure of one beat at one point. docs/reference/biomarkers.md defines each.
struct Biomarker {
  enum class Kind { apd, v_rest, v_peak, dvdt_max, ca_amplitude, ca_duration, ead, dad };

  Kind kind;
  double percentage = 0;  // of the recovery at which a duration ends
  FieldSpec field;
};

/// Of a name in lower case, such as "apd90" or "v_rest".
std::optional<Biomarker> find_biomarker(std::string_view name);

/// Those that single cells and populations have by default. Every kind is among them.
std::vector<std::string> usual_biomarkers();

}  // namespace alternans
