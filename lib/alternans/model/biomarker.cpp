#include "alternans/model/biomarker.hpp"

#include <fmt/format.h>

namespace alternans {

std::optional<Biomarker> find_biomarker(std::string_view name) {
  using enum Biomarker::Kind;
  static const std::vector<Biomarker> known = [] {
    std::vector<Biomarker> all = {
        {v_rest, 0, {"v_rest", "mV", "voltage before the upstroke"}},
        {v_peak, 0, {"v_peak", "mV", "highest voltage"}},
        {dvdt_max, 0, {"dvdt_max", "mV/ms", "steepest rise of the voltage"}},
        {ca_amplitude, 0, {"ca_amplitude", "uM", "rise of the cytosolic calcium"}},
        {ca_duration, 90, {"ca_duration", "ms", "time until the calcium has recovered by 90%"}},
        {ead, 0, {"ead", "1", "number of early afterdepolarisations"}},
        {dad, 0, {"dad", "1", "number of delayed afterdepolarisations"}}};
    for (int part = 1; part < 100; ++part) {
      all.push_back({apd,
                     1.0 * part,
                     {fmt::format("apd{}", part), "ms",
                      fmt::format("action potential duration at {}% repolarisation", part)}});
      all.push_back({ca_duration,
                     1.0 * part,
                     {fmt::format("ca_duration{}", part), "ms",
                      fmt::format("time until the calcium has recovered by {}%", part)}});
    }
    return all;
  }();
  for (const Biomarker& each : known) {
    if (each.field.name == name) return each;
  }
  return {};
}

std::vector<std::string> usual_biomarkers() {
  return {"apd50",        "apd90",       "v_rest", "v_peak", "dvdt_max",
          "ca_amplitude", "ca_duration", "ead",    "dad"};
}

}  // namespace alternans
