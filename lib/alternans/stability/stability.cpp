#include "alternans/stability/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/parallel/errors.hpp"
#include "alternans/stability/mode_shape.hpp"
#include "alternans/stability/onset.hpp"

namespace alternans::stability {
namespace {

/// The value of `stability.onset` if no onset is sought.
constexpr const char* no_parameter = "none";
constexpr double worst_error = 0.01;  // of the leading multiplier

/// A mode of one search, as it is reported.
struct ShapedMode : Mode {
  ModeProfile profile;
  ModeShape shape;
  /// On a residual. The search levels one mode, and finds those of another spatial growth less
  /// well.
  double magnification;
};

std::vector<ShapedMode> shaped(const Spectrum& spectrum, std::size_t count,
                               const Transect& transect) {
  std::vector<ShapedMode> modes;
  for (std::size_t k = 0; k < std::min(count, spectrum.modes.size()); ++k) {
    ModeProfile profile = spectrum.profile(k);
    normalise(transect.domain(), profile);
    const std::complex<double> multiplier = spectrum.modes[k].multiplier;
    const ModeShape shape = shape_of(transect, profile, multiplier);
    const double tilt =
        alternates(multiplier) && transect.length() > 0
            ? std::abs(spatial_growth_of(transect, profile) - spectrum.spatial_growth)
            : 0;
    modes.push_back(
        {spectrum.modes[k], std::move(profile), shape, std::exp(tilt * transect.length())});
  }
  return modes;
}

/// How far the multiplier of rank `k` lies from those of another search. Modes of nearly equal
/// modulus can change places, so it is the nearest that counts. In a dense cluster one is always
/// near, and the change of the modulus at that rank shows more.
double change_of(std::complex<double> multiplier, std::size_t k, const std::vector<Mode>& others) {
  double nearest = infinity;
  for (const Mode& other : others) {
    nearest = std::min({nearest, std::abs(multiplier - other.multiplier),
                        std::abs(std::conj(multiplier) - other.multiplier)});
  }
  const Mode& same_rank = others.at(std::min(k, others.size() - 1));
  return std::max(nearest, std::abs(std::abs(multiplier) - std::abs(same_rank.multiplier)));
}

void add_profiles(const ModeProfile& profile, std::vector<RowProfiles>& profiles) {
  if (profiles.empty()) {
    profiles = {{{"mode_c_real", "1", "real part of the mode's change of peak calcium"}, {}},
                {{"mode_c_imag", "1", "its imaginary part"}, {}},
                {{"mode_a_real", "1", "real part of the mode's change of APD"}, {}},
                {{"mode_a_imag", "1", "its imaginary part"}, {}}};
  }
  for (std::size_t k = 0; k < profiles.size(); ++k) {
    std::vector<double>& row = profiles[k].rows.emplace_back();
    for (const std::complex<double>& value : k < 2 ? profile.c : profile.a)
      row.push_back(k % 2 == 0 ? value.real() : value.imag());
  }
}

std::string varied_parameter(const ModelDescription& model, const Options& options) {
  return spelling_among(model.parameters, word(options, "stability.onset"));
}

OnsetSearch search_in(const StudyContext& context, const std::string& varied) {
  constexpr int parts = 4;
  const double from = number(context.options, "stability.from");
  const double to = number(context.options, "stability.to");
  const double given = number(context.options, "stability.tolerance");
  OnsetSearch search{
      context.settings.parameters, varied, {}, given > 0 ? given : std::abs(to - from) / 1000};
  for (int part = 0; part <= parts; ++part) {
    search.values.push_back(std::lerp(from, to, 1.0 * part / parts));
  }
  return search;
}

std::string outcome_of(const Onset& onset) {
  if (onset.outcome == Onset::Outcome::found) return "found";
  return onset.outcome == Onset::Outcome::stable_throughout ? "stable throughout"
                                                            : "unstable throughout";
}

// A small residual does not make a multiplier accurate if the map is far from normal. So each is
// found twice, from other starts and with other steps.
std::vector<Row> run(StudyContext context) {
  const auto count = static_cast<int>(number(context.options, "stability.modes"));
  const std::string varied = varied_parameter(context.model, context.options);
  if (context.model.takes_initial_shape) context.origin = nullptr;  // its period-one state is 0
  Continuation continuation(context, varied != no_parameter);
  context.journal->open(continuation.map().domain());
  Parameters parameters = context.settings.parameters;
  Onset onset;
  if (varied != no_parameter) {
    onset = find_onset(continuation, search_in(context, varied));
    if (onset.outcome == Onset::Outcome::lost) {
      throw SimulationFailure(FailureKind::no_convergence, onset.failure);
    }
    parameters.at(varied) = onset.value;
  }
  const Spectrum rough = continuation.move_to(parameters, 1, {.modes = count, .needs_modes = true});
  const Spectrum& spectrum = continuation.move_to(
      parameters, check_refinement, {.modes = count, .needs_modes = true, .starts_afresh = true});
  const std::vector<ShapedMode> rough_modes = shaped(rough, count, continuation.transect());
  const std::vector<ShapedMode> modes = shaped(spectrum, count, continuation.transect());
  const auto error_of = [&](std::size_t k) {
    const double residual = modes[k].residual + continuation.map().noise();
    return change_of(modes[k].multiplier, k, rough.modes) +
           std::min(residual * modes[k].magnification, std::abs(modes[k].multiplier));
  };
  const double leading_error = error_of(0);
  if (leading_error > worst_error) {
    throw SimulationFailure(
        FailureKind::no_convergence,
        fmt::format("two searches differ by {:.2g} in the leading multiplier. Try {}",
                    leading_error, easier_search(context)));
  }

  Row common = continuation.state_columns();
  if (varied != no_parameter) {
    common.insert(common.end(),
                  {{"onset_parameter", varied},
                   {"onset", onset.value - spectrum.growth() / onset.slope},
                   {"onset_uncertainty", onset.uncertainty + leading_error / std::abs(onset.slope)},
                   {"outcome", outcome_of(onset)}});
  }
  std::vector<Row> rows;
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const ShapedMode& mode = modes[k];
    add_profiles(mode.profile, *context.profiles);
    const double wavelength = mode.shape.wavelength;
    const double wavelength_error = std::abs(wavelength - rough_modes.at(k).shape.wavelength);
    Row& row = rows.emplace_back(Row{{"mode", static_cast<double>(k + 1)},
                                     {"multiplier_real", mode.multiplier.real()},
                                     {"multiplier_imag", mode.multiplier.imag()},
                                     {"modulus", std::abs(mode.multiplier)},
                                     {"residual", mode.residual},
                                     {"error", error_of(k)},
                                     {"wavelength", wavelength},
                                     {"wavelength_error", wavelength_error},
                                     {"drift", mode.shape.drift}});
    row.insert(row.end(), common.begin(), common.end());
  }
  return rows;
}

std::optional<Objection> validate(const ModelDescription& model, ModelSettings settings,
                                  const Options& options) {
  if (!model.beat_map.create)
    return Objection{"stability",
                     fmt::format("model {} has no derivative of its beat", model.name)};
  if (model.beat_map.object_to) {
    if (auto objection = model.beat_map.object_to(settings)) return objection;
  }
  if (settings.grid.is_ring) {
    return Objection{"cable.ends", "`stability` needs a paced cable; use mirror"};
  }
  if (auto objection = model.validate_regular_pacing(settings, "stability")) return objection;
  const std::string name = varied_parameter(model, options);
  const double from = number(options, "stability.from");
  const double to = number(options, "stability.to");
  if (name == no_parameter) {
    if (from == to) return {};
    return Objection{
        "stability.onset",
        "stability.from and stability.to need the parameter that they are of, such as " +
            model.parameters.front().name};
  }
  const auto spec = std::ranges::find(model.parameters, name, &ParameterSpec::name);
  if (!settings.parameters.contains(name)) {
    return Objection{"stability.onset",
                     fmt::format("model {} has no such parameter. Name one, such as {}", model.name,
                                 model.parameters.front().name)};
  }
  if (from == to)
    return Objection{
        "stability.to",
        fmt::format(
            "give stability.from and stability.to, two values of {} between which the onset lies",
            name)};
  for (const auto& [key, end] : {std::pair{"stability.from", from}, {"stability.to", to}}) {
    if (!spec->range.contains(end))
      return Objection{key, fmt::format("it is outside the range of {}", name)};
    settings.parameters.at(name) = end;
    if (const auto objection = model.validate(settings)) return Objection{key, objection->reason};
    if (model.validate_regular_pacing(settings, "stability")) {
      return Objection{"stability.onset",
                       "`stability` needs regular pacing; vary another parameter"};
    }
  }
  return {};
}

}  // namespace

StudyDescription study() {
  StudyDescription study;
  study.name = "stability";
  study.options = {
      {"stability.modes", 4.0, "how many multipliers to find, the largest first", "1",
       Range::between(1, 200), true},
      {"stability.onset", no_parameter, "the parameter in which to find the onset"},
      {"stability.from", 0.0, "its value at one end of the search"},
      {"stability.to", 0.0, "its value at the other"},
      {"stability.tolerance", 0.0, "to which it is found; 0 is a thousandth of the range", "1",
       Range::non_negative()}};
  study.object_to = validate;
  // A beat that carries a tangent costs about three plain ones.
  study.typical_beats = [](const Options& options) {
    return (word(options, "stability.onset") == no_parameter ? 600 : 2000) +
           60 * number(options, "stability.modes");
  };
  study.size = [](const ModelSettings& settings, const Options& options) {
    const double modes = number(options, "stability.modes");
    return StudySize{.grid = settings.grid,
                     .saved_states = 8 + std::max(40.0, 3 * modes) / 2,
                     .rows = modes,
                     .profiles = 4};
  };
  study.columns = {
      {"mode", "1", "order of the mode, by its modulus"},
      {"multiplier_real", "1", "real part of the factor by which a beat multiplies the mode"},
      {"multiplier_imag", "1", "imaginary part of that factor"},
      {"modulus", "1", "modulus of that factor"},
      {"residual", "1", "residual of the mode"},
      {"error", "1", "estimated error of the multiplier"},
      {"wavelength", "length", "wavelength of the mode"},
      {"wavelength_error", "length", "estimated error of that wavelength"},
      {"drift", "length/beat", "velocity of its nodes towards the pacing site"},
      {"state_residual", "1", "relative change of the period-one state in a beat"},
      {"onset_parameter", "1", "the parameter that was varied"},
      {"onset", "1", "its value at which a multiplier leaves the unit circle"},
      {"onset_uncertainty", "1", "uncertainty of that value"},
      {"outcome", "1", "whether the onset was found"}};
  study.varied_parameter = [](const ModelDescription& model, const Options& options) {
    const std::string name = varied_parameter(model, options);
    return name == no_parameter ? "" : name;
  };
  study.unused_keys = [](const ModelDescription& model, const ModelSettings& settings,
                         const Options& options) {
    UnusedKeys keys = model.unused_keys(settings);
    for (const auto& [key, reason] : model.beat_map.unused_keys) keys[key] = reason;
    if (model.takes_initial_shape) {
      keys["initial"] = "this model's period-one state is 0 from any start";
    }
    if (varied_parameter(model, options) == no_parameter) {
      keys["stability.from"] = keys["stability.to"] = keys["stability.tolerance"] =
          "stability.onset names no parameter";
    }
    return keys;
  };
  study.run = run;
  study.most_axes = 3;
  return study;
}

}  // namespace alternans::stability
