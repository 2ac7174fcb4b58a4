#pragma once

#include <fmt/format.h>

#include <random>

#include "ionic/pacing.hpp"

// Seeded cells, stimuli and BCLs, far from the defaults.
namespace alternans::ionic {

/// The same numbers from every standard library, which its distributions would not give.
class Dice {
 public:
  explicit Dice(unsigned seed) : bits_(seed) {}
  double fraction() { return std::ldexp(static_cast<double>(bits_()), -32); }
  bool chance(double odds) { return fraction() < odds; }
  double log_uniform(double low, double high) { return low * std::pow(high / low, fraction()); }

 private:
  std::mt19937 bits_;
};

inline bool is_conductance_or_time(const ParameterSpec& spec) {
  const std::string& name = spec.name;
  return name.starts_with("g_") || name.starts_with("tau_") || name.starts_with("p_") ||
         name.ends_with("_max") || name == "u" || name == "v_up" || name == "k_naca";
}

inline Cells draw_case(unsigned seed, double length) {
  Dice dice(seed);
  Cells cells = {dice.chance(0.2) ? 0 : length};
  if (dice.chance(0.35)) cells.cell = "fox";
  cells.parameters["bcl"] =
      dice.chance(0.5) ? dice.log_uniform(150, 2000) : dice.log_uniform(250, 450);
  std::vector<ParameterSpec> specs;
  std::ranges::copy_if(cells.description().parameters, std::back_inserter(specs),
                       is_conductance_or_time);
  for (int left = dice.chance(0.5) ? 1 : 2; left > 0; --left) {
    const ParameterSpec& spec =
        specs[static_cast<std::size_t>(dice.fraction() * static_cast<double>(specs.size()))];
    // One draw in four is at an end of the range.
    cells.parameters[spec.name] =
        spec.default_value * std::clamp(dice.log_uniform(0.05, 20), 0.1, 10.0);
  }
  if (dice.chance(0.4)) {
    const double duration = dice.log_uniform(0.2, 20);
    cells.options["stimulus.duration"] = duration;
    cells.options["stimulus.amplitude"] = dice.log_uniform(40, 700) / duration;
  }
  return cells;
}

inline std::string summary_of(const Cells& cells) {
  std::string text = fmt::format("{}, {} cm", cells.cell, cells.length);
  for (const auto& [name, value] : cells.parameters)
    text += fmt::format(", {} {:.5g}", name, value);
  for (const auto& [key, value] : cells.options)
    text += fmt::format(", {} {:.5g}", key, std::get<double>(value));
  return text;
}

}  // namespace alternans::ionic
