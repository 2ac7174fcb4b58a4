#include "alternans/amplitude/calcium_scatter.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/parallel/philox.hpp"

namespace alternans::amplitude {
namespace {

// At this coupling, Euler's step of the three-point Laplacian has no error in the fourth moment.
constexpr double largest_coupling = 1.0 / 6;

double coupling_in_beat(const Parameters& parameters, const Grid& grid) {
  return parameters.at("calcium_diffusion") / (grid.dx * grid.dx);
}

}  // namespace

CalciumScatter::CalciumScatter(const Cable& cable, const ModelSettings& settings)
    : cable_(cable), seed_(static_cast<std::uint64_t>(number(settings.options, "calcium.seed"))) {}

void CalciumScatter::describe(ModelDescription& model) {
  model.parameters.insert(
      model.parameters.end(),
      {{"calcium_noise", 0, Range::between(0, 1), "1",
        "standard deviation of what each point's c gains before each beat"},
       {"calcium_diffusion", 0, Range::non_negative(), "xi^2/beat", "diffusion coefficient of c"}});
  model.options.push_back(calcium_seed_option());
  model.find_unused_keys = [](const ModelSettings& settings, std::int64_t) {
    return settings.parameters.at("calcium_noise") > 0
               ? UnusedKeys{}
               : UnusedKeys{{"calcium.seed", "parameters.calcium_noise is 0"}};
  };
  model.beat_map.object_to = [](const ModelSettings& settings) -> std::optional<Objection> {
    if (settings.parameters.at("calcium_noise") == 0) return {};
    return Objection{"parameters.calcium_noise", "with noise no state has period one; set it to 0"};
  };
}

std::optional<Objection> CalciumScatter::object_to(const ModelSettings& settings) {
  constexpr double most_steps = 1e4;
  if (coupling_in_beat(settings.parameters, settings.grid) <= most_steps * largest_coupling)
    return {};
  return Objection{"parameters.calcium_diffusion",
                   fmt::format("a beat would take over {:g} steps of it; use less, or a larger "
                               "cable.dx",
                               most_steps)};
}

void CalciumScatter::set(const Parameters& parameters) {
  noise_ = parameters.at("calcium_noise");
  const double whole = coupling_in_beat(parameters, cable_.grid());
  steps_ = std::llround(std::ceil(whole / largest_coupling));
  if (steps_ == 0) return;
  coupling_ = whole / static_cast<double>(steps_);
  if (halo_) return;
  std::vector<Halo<double>::Ghost> ghosts;
  if (cable_.local_points() > 0) {
    ghosts = {{-1, cable_.grid().mirrored(cable_.begin() - 1)},
              {cable_.local_points(), cable_.grid().mirrored(cable_.end())}};
  }
  halo_.emplace(
      cable_.ranks(), [&](int rank) { return cable_.begin_of(rank); }, ghosts);
}

void CalciumScatter::apply(Field& c, std::int64_t beat) {
  double* const values = c.values().data();
  const std::int64_t points = cable_.local_points();
  for (std::int64_t i = 0; noise_ > 0 && i < points; ++i)
    values[i] += noise_ * normal_deviate_at(cable_.begin() + i, beat, seed_);
  for (std::int64_t step = 0; halo_ && step < steps_; ++step) {
    halo_->fetch(values);
    before_.assign(values - 1, values + points + 1);
    for (std::int64_t i = 0; i < points; ++i)
      values[i] += coupling_ * (before_[i] + before_[i + 2] - 2 * before_[i + 1]);
    values[points] = 0;
  }
}

}  // namespace alternans::amplitude
