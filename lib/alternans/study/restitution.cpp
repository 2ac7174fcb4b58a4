#include "alternans/study/restitution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "alternans/study/alternans_onset.hpp"
#include "alternans/study/polynomial_fit.hpp"
#include "alternans/study/restitution_cable.hpp"

namespace alternans::study {
namespace {

constexpr double most_intervals = 1e5;
constexpr double most_points = 1e7;

/// A cable that has been paced at one BCL for long enough to settle.
struct SteadyPacing {
  double bcl = 0;  // [ms]
  Train train;
};

/// Intervals [ms] from the longest down.
struct Decrements {
  double from;
  double to;
  double step;

  double count() const { return std::floor((from - to) / step + 1e-9) + 1; }
  std::vector<double> values() const {
    std::vector<double> all;
    all.reserve(static_cast<std::size_t>(count()));
    for (int k = 0; k < count(); ++k) all.push_back(from - k * step);
    return all;
  }
};

struct Protocol {
  explicit Protocol(const Options& options) {
    const auto get = [&](const std::string& key) { return number(options, "restitution." + key); };
    length = get("length");
    s1 = get("s1");
    beats = std::llround(get("beats"));
    s2 = {get("s2_from"), get("s2_to"), get("s2_step")};
    dynamic = {s1, get("bcl_to"), get("bcl_step")};
    tolerance = get("tolerance");
  }

  ModelSettings on_own_cable(ModelSettings settings) const {
    settings.grid.points = std::llround(length / settings.grid.dx) + 1;
    settings.grid.is_ring = false;
    settings.options["stimulus.count"] = 1.0;
    settings.parameters.at("bcl") = s1;
    return settings;
  }

  double length;
  double s1;
  std::int64_t beats;
  Decrements s2{};
  Decrements dynamic{};
  double tolerance;
};

std::vector<OptionSpec> options() {
  const Range interval = Range::between(1, 1e5);
  const Range step = Range::between(0.01, 1e5);
  return {{"restitution.length", 1.0, "of the cable, in place of cable.length; 0 is a single cell",
           "cm", Range::non_negative()},
          {"restitution.s1", 440.0, "BCL before each S2, and the first of the dynamic curve", "ms",
           interval},
          {"restitution.beats", 200.0, "paced at each BCL before it is measured", "1",
           Range::between(10, 1e6), true},
          {"restitution.s2_from", 600.0, "longest S1S2 interval", "ms", interval},
          {"restitution.s2_to", 100.0, "shortest S1S2 interval", "ms", interval},
          {"restitution.s2_step", 5.0, "between S1S2 intervals", "ms", step},
          {"restitution.bcl_to", 100.0, "shortest BCL of the dynamic curve", "ms", interval},
          {"restitution.bcl_step", 10.0, "between BCLs of the dynamic curve", "ms", step},
          {"restitution.tolerance", 1.0, "to which the BCL of the onset is found", "ms", step}};
}

std::vector<FieldSpec> columns() {
  return {{"curve", "1", "s1s2 or dynamic"},
          {"di", "ms", "diastolic interval"},
          {"apd", "ms", "action potential duration"},
          {"cv", "cm/ms", "conduction velocity"},
          {"ca_peak", "uM", "peak cytosolic calcium"},
          {"interval", "ms", "S1S2 interval or BCL"},
          {"response", "1", "captured, or how the beat failed"},
          {"onset_bcl", "ms", "BCL at the onset of alternans"},
          {"onset_bcl_uncertainty", "ms", "uncertainty of that BCL"},
          {"onset_di", "ms", "DI at the onset"},
          {"onset_apd", "ms", "APD at the onset"},
          {"onset_cv", "cm/ms", "CV at the onset's DI"},
          {"cv_slope", "cm/ms^2", "slope of CV restitution there"},
          {"cv_slope_uncertainty", "cm/ms^2", "uncertainty of that slope"},
          {"lambda", "cm", "length scale of CV restitution"},
          {"lambda_uncertainty", "cm", "uncertainty of lambda"},
          {"xi", "cm", "length of electrotonic coupling"},
          {"w", "cm", "asymmetry of that coupling"},
          {"lambda_over_xi", "1", "lambda in units of xi"},
          {"lambda_over_xi_uncertainty", "1", "uncertainty of lambda in units of xi"},
          {"w_over_xi", "1", "w in units of xi"},
          {"outcome", "1", "whether the onset and lambda were found"}};
}

std::optional<Objection> validate_decrements(const Decrements& intervals, const std::string& name,
                                             const char* start, const ModelDescription& model,
                                             ModelSettings settings) {
  if (intervals.to > intervals.from) {
    return Objection{name + "_to", fmt::format("it must not exceed restitution.{}, {} ms", start,
                                               intervals.from)};
  }
  if (intervals.count() > most_intervals) {
    return Objection{name + "_step", fmt::format("it gives over {:g} intervals", most_intervals)};
  }
  for (const auto& [key, bcl] : {std::pair{fmt::format("restitution.{}", start), intervals.from},
                                 std::pair{name + "_to", intervals.to}}) {
    settings.parameters.at("bcl") = bcl;
    std::optional<Objection> objection = model.validate(settings);
    if (objection && objection->key == "parameters.bcl") objection->key = key;
    if (objection) return objection;
  }
  return {};
}

std::optional<Objection> validate(const ModelDescription& model, const ModelSettings& settings,
                                  const Options& options) {
  if (std::ranges::count(model.beat_map.measures, "apd", &FieldSpec::name) == 0) {
    return Objection{"restitution", "it needs a model with action potentials, such as ionic"};
  }
  if (auto objection = model.validate_regular_pacing(settings, "restitution")) return objection;
  if (!settings.heterogeneity.empty()) {
    return Objection{"heterogeneity",
                     "restitution is measured on a uniform cable; use --set heterogeneity=null"};
  }
  const Protocol protocol(options);
  if (protocol.length / settings.grid.dx > most_points) {
    return Objection{"restitution.length", fmt::format("it gives over {:g} points", most_points)};
  }
  const ModelSettings cable = protocol.on_own_cable(settings);
  const CvSegment segment(cable.grid);
  const double first_timed = cable.grid.x(segment.middle - segment.reach);
  if (protocol.length > 0 && first_timed <= number(settings.options, "stimulus.length")) {
    return Objection{"restitution.length",
                     "conduction is timed over the middle fifth of the cable, which must lie "
                     "beyond stimulus.length; use a longer cable, or 0 for a single cell"};
  }
  if (auto objection =
          validate_decrements(protocol.s2, "restitution.s2", "s2_from", model, cable)) {
    return objection;
  }
  return validate_decrements(protocol.dynamic, "restitution.bcl", "s1", model, cable);
}

Row row(const char* curve, double interval, const Train& train, std::size_t beats_from_last = 0) {
  const Beat beat = train.failure ? Beat{} : train.beats[train.beats.size() - 1 - beats_from_last];
  return {{"curve", curve},
          {"di", beat.di},
          {"apd", beat.apd},
          {"cv", beat.cv},
          {"ca_peak", beat.ca_peak},
          {"interval", interval},
          {"response", train.failure ? to_string(train.failure->kind()) : "captured"}};
}

/// One more S1, and an S2 after it.
Train pace_s2(RestitutionCable& cable, const SteadyPacing& s1, double interval) {
  return cable.pace(s1.train.end, {interval, s1.bcl});
}

/// The S1S2 curve of CV at `di`, from a cubic through S2s close by. The slope's error joins their
/// scatter with what the cubic term changes.
PolynomialFit cv_at(RestitutionCable& cable, const SteadyPacing& s1, double di) {
  constexpr int each_side = 6;
  const double spacing = std::clamp(di / 10, 2.0, 15.0) / each_side;  // [ms]
  // A slower wave reaches the middle later, so the first guess of the interval needs correcting.
  double centre = s1.train.beats.back().apd + di;
  if (const Train guess = pace_s2(cable, s1, centre); !guess.failure) {
    centre += di - guess.beats.back().di;
  }
  std::vector<double> offsets, cv;
  for (int k = -each_side; k <= each_side; ++k) {
    const Train train = pace_s2(cable, s1, centre + k * spacing);
    if (train.failure) continue;
    offsets.push_back(train.beats.back().di - di);
    cv.push_back(train.beats.back().cv);
  }
  if (offsets.size() <= each_side) return {undefined, undefined, undefined};
  PolynomialFit cubic = fit_polynomial(offsets, cv, 3);
  cubic.slope_error =
      std::hypot(cubic.slope_error, cubic.slope - fit_polynomial(offsets, cv, 2).slope);
  return cubic;
}

std::string outcome_of(const AlternansOnset& onset, bool cv_fails_to_rise) {
  switch (onset.outcome) {
    case AlternansOnset::found:
      return cv_fails_to_rise ? "CV does not rise with DI at the onset" : "onset found";
    case AlternansOnset::no_alternans:
      return "no alternans";
    case AlternansOnset::alternans_at_first:
      return "alternans at s1";
    default:
      return "period-one state not found";
  }
}

// The length scales of Echebarria and Karma (2002), Phys. Rev. Lett. 88, 208101:
// Lambda = cv^2 / (2 cv'), xi = sqrt(2 D APD) and w = 2 D / cv.
Row length_scales(const AlternansOnset& onset, const PolynomialFit& cv, double diffusion) {
  const double lambda =
      cv.slope > cv.slope_error ? cv.value * cv.value / (2 * cv.slope) : undefined;
  const double lambda_uncertainty = std::abs(lambda * cv.slope_error / cv.slope);
  const double xi = std::sqrt(2 * diffusion * onset.apd);
  const double w = 2 * diffusion / cv.value;
  return {{"onset_bcl", onset.bcl},
          {"onset_bcl_uncertainty", onset.uncertainty},
          {"onset_di", onset.di()},
          {"onset_apd", onset.apd},
          {"onset_cv", cv.value},
          {"cv_slope", cv.slope},
          {"cv_slope_uncertainty", cv.slope_error},
          {"lambda", lambda},
          {"lambda_uncertainty", lambda_uncertainty},
          {"xi", xi},
          {"w", w},
          {"lambda_over_xi", lambda / xi},
          {"lambda_over_xi_uncertainty", lambda_uncertainty / xi},
          {"w_over_xi", w / xi},
          {"outcome", outcome_of(onset, cv.slope <= cv.slope_error)}};
}

/// Moves to `bcl` gently, since a jump could block, and stays there for `beats`.
SteadyPacing settle(RestitutionCable& cable, const SteadyPacing& from, double bcl,
                    std::int64_t beats) {
  constexpr int ramp_beats = 16;
  std::vector<double> waits(ramp_beats + beats, bcl);
  for (int beat = 0; beat < ramp_beats; ++beat) {
    waits[beat] += (from.bcl - bcl) * (1 + std::cos(std::numbers::pi * beat / ramp_beats)) / 2;
  }
  return {bcl, cable.pace(from.train.end, waits)};
}

/// Whether its last four beats go up and down by turns, in APD or in calcium.
bool shows_alternans(const Train& train) {
  constexpr double least_amplitude = 1e-3;
  const auto last = train.beats.rbegin();
  const auto alternates = [&](double Beat::*quantity) {
    const auto amplitude = [&](int age) {
      const double now = last[age].*quantity;
      const double before = last[age + 1].*quantity;
      return (age % 2 == 0 ? 1 : -1) * (now - before) / (now + before);
    };
    const auto [low, high] = std::minmax({amplitude(0), amplitude(1), amplitude(2)});
    return low > least_amplitude || high < -least_amplitude;
  };
  return alternates(&Beat::apd) || alternates(&Beat::ca_peak);
}

/// The dynamic restitution curve (Koller, Riccio and Gilmour 1998, Am. J. Physiol. 275, H1635).
struct DynamicCurve {
  std::vector<SteadyPacing> stages;  // down to the first failure
  /// The last before any that shows alternans, or else the first. Only it keeps its state.
  std::size_t period_one = 0;
  bool has_alternans = false;
};

DynamicCurve pace_dynamic_curve(RestitutionCable& cable, const SteadyPacing& s1,
                                const Protocol& protocol) {
  DynamicCurve curve;
  std::vector<SteadyPacing>& stages = curve.stages;
  for (const double bcl : protocol.dynamic.values()) {
    stages.push_back(stages.empty() ? s1 : settle(cable, stages.back(), bcl, protocol.beats));
    if (stages.back().train.failure) break;
    curve.has_alternans = curve.has_alternans || shows_alternans(stages.back().train);
    if (!curve.has_alternans) curve.period_one = stages.size() - 1;
    for (std::size_t k = 0; k + 1 < stages.size(); ++k) {
      if (k != curve.period_one) stages[k].train.end.reset();
    }
  }
  return curve;
}

std::vector<Row> run(const StudyContext& context) {
  const Protocol protocol(context.options);
  RestitutionCable cable(context, protocol.on_own_cable(context.settings));
  context.journal->open(cable.domain(), 1);
  // Twice the beats, since a cell's initial state is far from any rhythm.
  const SteadyPacing s1{protocol.s1,
                        cable.pace(cable.start(), std::vector(2 * protocol.beats, protocol.s1))};
  if (s1.train.failure) throw SimulationFailure(*s1.train.failure);

  std::vector<Row> rows;
  for (const double interval : protocol.s2.values()) {
    rows.push_back(row("s1s2", interval, pace_s2(cable, s1, interval)));
  }
  DynamicCurve curve = pace_dynamic_curve(cable, s1, protocol);
  SteadyPacing& period_one = curve.stages[curve.period_one];
  ModelSettings settings = protocol.on_own_cable(context.settings);
  settings.parameters.at("bcl") = period_one.bcl;
  AlternansOnset onset = find_alternans_onset(context, settings, period_one.train.end,
                                              protocol.dynamic.values(), protocol.tolerance);
  // The period-one state is lost to block too.
  if (onset.outcome == AlternansOnset::lost && !curve.has_alternans) {
    onset.outcome = AlternansOnset::no_alternans;
  }
  // Alternans needs longer to grow from next to nothing than to follow a change of BCL.
  if (onset.bcl > period_one.bcl)
    period_one = settle(cable, period_one, period_one.bcl, 2 * protocol.beats);
  for (const auto& [bcl, train] : curve.stages) {
    rows.push_back(row("dynamic", bcl, train, 1));
    if (!train.failure) rows.push_back(row("dynamic", bcl, train));
  }
  const PolynomialFit cv = std::isnan(onset.di()) ? PolynomialFit{undefined, undefined, undefined}
                                                  : cv_at(cable, s1, onset.di());
  const Row common = length_scales(onset, cv, context.settings.parameters.at("diffusion"));
  for (Row& each : rows) each.insert(each.end(), common.begin(), common.end());
  return rows;
}

}  // namespace

StudyDescription restitution() {
  StudyDescription study;
  study.name = "restitution";
  study.options = options();
  study.object_to = validate;
  study.typical_beats = [](const Options& values) {
    const Protocol protocol(values);
    constexpr double beats_in_search = 1500;
    return 2 * protocol.s2.count() + beats_in_search +
           static_cast<double>(protocol.beats) * (protocol.dynamic.count() + 3);
  };
  study.size = [](const ModelSettings& settings, const Options& values) {
    const Protocol protocol(values);
    constexpr double states_held = 28;  // by the search for the onset
    return StudySize{protocol.on_own_cable(settings).grid, "restitution.length", states_held,
                     protocol.s2.count() + 2 * protocol.dynamic.count()};
  };
  study.unused_keys = [](const ModelDescription& model, const ModelSettings& settings,
                         const Options& values) {
    const ModelSettings cable = Protocol(values).on_own_cable(settings);
    UnusedKeys keys = model.unused_keys(cable);
    keys.erase("parameters.diffusion");  // it gives xi
    keys["parameters.bcl"] = "restitution chooses its own BCLs, from restitution.s1 on";
    keys["on_block"] = "restitution reports each failure in its column `response`";
    keys["initial.from"] = "restitution starts only from a single cell's run";
    keys["cable.ends"] = keys["stimulus.count"] = "restitution paces an open cable of its own";
    if (cable.grid.points != settings.grid.points) {
      keys["cable.length"] = "restitution.length takes its place";
    }
    return keys;
  };
  study.run = run;
  study.columns = columns();
  return study;
}

}  // namespace alternans::study
