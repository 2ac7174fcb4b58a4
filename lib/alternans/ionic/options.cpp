#include "alternans/ionic/options.hpp"

namespace alternans::ionic {

std::vector<OptionSpec> option_specs() {
  return {{"on_block",
           "stop",
           "whether a wave that fails ends the run, or leaves a gap in the results",
           "1",
           {},
           false,
           {"stop", "continue"}},
          {"stimulus.amplitude", 80.0, "depolarising current", "uA/uF", Range::between(0, 1e4)},
          {"stimulus.duration", 1.0, "how long it lasts", "ms", Range::between(0.01, 1000)},
          {"stimulus.length", 0.1, "it reaches the points up to here", "cm", Range::non_negative()},
          {"stimulus.seed", 0.0, "of bcl_noise", "1", Range::between(0, 0x1p53), true},
          {.key = "stimulus.count",
           .default_value = 1.0,
           .meaning = "the beats that are paced before a ring is left to its wave",
           .range = Range::between(1, 1e12),
           .whole_number = true,
           .is_optional = true},
          {"measure.threshold", -70.0, "voltage whose crossings bound an action potential", "mV",
           Range::between(-85, 0)},
          {.key = "measure.repolarisation",
           .default_value = 0.0,
           .meaning = "how far an action potential has fallen to its own rest when it ends",
           .units = "%",
           .range = Range::between(1, 99),
           .is_optional = true,
           .replaces = "threshold"},
          calcium_seed_option(),
          {.key = "calcium.release",
           .default_value = "auto",
           .meaning = "the cell's parameter that calcium_noise multiplies",
           .is_optional = true},
          {"numerics.front",
           "grid",
           "whether a wavefront is that of the grid, or of the continuum",
           "1",
           {},
           false,
           {"grid", "resolved"}},
          {"numerics.refine", 1.0, "divides every time step", "1", Range::between(1, 100)},
          {"numerics.stepper",
           "multirate",
           "short steps near wavefronts only, or everywhere",
           "1",
           {},
           false,
           {"multirate", "uniform"}},
          {"numerics.instructions",
           "auto",
           "vector instructions",
           "1",
           {},
           false,
           {"auto", "avx512", "avx2", "neon", "portable"}}};
}

Pulse pulse_of(const ModelSettings& settings) {
  const Options& options = settings.options;
  const Grid& grid = settings.grid;
  const double length = grid.is_population ? grid.length() : number(options, "stimulus.length");
  Pulse pulse{number(options, "stimulus.duration"), number(options, "stimulus.amplitude"),
              Region::strip(length)};
  if (!settings.stimulus_sites.empty()) pulse.move_to(settings.stimulus_sites);
  return pulse;
}

}  // namespace alternans::ionic
