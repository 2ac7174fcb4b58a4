#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "alternans/model/description.hpp"
#include "alternans/parallel/field.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::amplitude {

/// The noise in calcium's amplitude and its diffusion, which act before each beat of the maps.
/// Its calls are collective.
class CalciumScatter {
 public:
  CalciumScatter(const Cable& cable, const ModelSettings& settings);

  /// Adds its parameters and its seed.
  static void describe(ModelDescription& model);
  static std::optional<Objection> object_to(const ModelSettings& settings);

  void set(const Parameters& parameters);
  bool is_idle() const { return noise_ == 0 && steps_ == 0; }
  /// `c` needs a margin of one point.
  void apply(Field& c, std::int64_t beat);

 private:
  const Cable& cable_;
  std::uint64_t seed_;
  double noise_ = 0;
  std::int64_t steps_ = 0;  // of diffusion in a beat
  double coupling_ = 0;     // between neighbours in one of those
  std::optional<Halo<double>> halo_;
  std::vector<double> before_;
};

}  // namespace alternans::amplitude
