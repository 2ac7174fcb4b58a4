#include "alternans/ionic/cells/release_noise.hpp"

#include <algorithm>
#include <utility>

#include "alternans/parallel/philox.hpp"

namespace alternans::ionic {

std::string release_parameter(const CellNames& cell, const Options& options) {
  const std::string given = word(options, "calcium.release");
  if (given != "auto") return spelling_among(cell.parameters, given);
  for (const char* name : {"g_release", "p_rel"}) {
    if (std::ranges::count(cell.parameters, name, &ParameterSpec::name) > 0) return name;
  }
  return "";
}

ModelSettings ReleaseNoise::added_to(ModelSettings settings, const CellNames& cell) const {
  const auto seed = static_cast<std::uint64_t>(number(settings.options, "calcium.seed"));
  Variation& variation = settings.heterogeneity[release_parameter(cell, settings.options)];
  variation = [steady = variation, draw = draw_, seed](double nominal, std::int64_t point,
                                                       const Place& place) {
    const double value = steady ? steady(nominal, point, place) : nominal;
    const auto [size, beat] = *draw;
    return size == 0 ? value
                     : value * std::max(0.0, 1 + size * normal_deviate_at(point, beat, seed));
  };
  return settings;
}

bool ReleaseNoise::draw(double size, std::int64_t beat) {
  const Draw next(size, size == 0 ? 0 : beat);
  return std::exchange(*draw_, next) != next;
}

}  // namespace alternans::ionic
