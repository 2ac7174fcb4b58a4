#include "alternans/reduction/reduce.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/parallel/errors.hpp"
#include "alternans/reduction/report.hpp"
#include "alternans/stability/sharing_out.hpp"

namespace alternans::reduction {
namespace {

constexpr const char* usual_parameter = "tau_j_scale";

/// The section `reduce`.
struct Request {
  Request(const ModelDescription& model, const ModelSettings& settings, const Options& options)
      : from(std::max(number(options, "reduce.from"), number(options, "reduce.to"))),
        to(std::min(number(options, "reduce.from"), number(options, "reduce.to"))),
        varied(spelling_among(model.parameters, word(options, "reduce.vary"))) {
    if (varied == "auto")
      varied = settings.parameters.contains(usual_parameter) ? usual_parameter : "";
    if (varied == "none") varied = "";
    if (!settings.parameters.contains(varied)) return;
    own = settings.parameters.at(varied);
    const auto end = [&](const char* key, double factor) {
      const double given = number(options, key);
      return std::isnan(given) ? std::stod(fmt::format("{:.6g}", own * factor)) : given;
    };
    std::tie(least, most) =
        std::minmax({end("reduce.vary_from", 0.8), end("reduce.vary_to", 1.25)});
  }

  /// [ms] In which the onset is sought.
  std::vector<double> tried_bcls() const {
    const int parts = std::clamp(static_cast<int>(std::log(from / to) / 0.04), 2, 12);
    std::vector<double> bcls{from};
    for (int part = 1; part < parts; ++part)
      bcls.push_back(from * std::pow(to / from, 1.0 * part / parts));
    bcls.push_back(to);
    return bcls;
  }

  /// [ms] At which the maps are measured, the longest first.
  std::vector<double> table_bcls(double onset, double paced) const {
    constexpr double step = 0.03, least_depth = 0.12, most_steps = 8;  // of the onset
    double shortest = std::min(to, std::floor((1 - least_depth) * onset));
    if (paced >= (1 - 2 * least_depth) * onset) shortest = std::min(shortest, paced);
    const double steps = std::min(std::round((1 - shortest / onset) / step), most_steps);
    std::vector<double> bcls{std::max(from, std::ceil((1 + step) * onset))};
    if (from > (1 + 3 * step) * onset) bcls.push_back(std::ceil((1 + step) * onset));
    bcls.push_back(onset);
    bcls.push_back(std::floor((1 - step / 4) * onset));  // since block may follow soon
    for (int k = 1; k < steps; ++k)
      bcls.push_back(std::round(std::lerp(onset, shortest, k / steps)));
    bcls.push_back(shortest);
    bcls.erase(std::unique(bcls.begin(), bcls.end()), bcls.end());
    return bcls;
  }

  /// Of the varied parameter, in ratios of at most 5 to 4. The input's own comes first.
  std::vector<double> table_values() const {
    std::vector<double> values{own};
    for (const double end : {least, most}) {
      const bool has_ratio = end * own > 0;
      const double steps = end == own  ? 0
                           : has_ratio ? std::ceil(std::abs(std::log(end / own)) / std::log(1.251))
                                       : 4;
      for (int k = 1; k < steps; ++k) {
        const double value =
            has_ratio ? own * std::pow(end / own, k / steps) : std::lerp(own, end, k / steps);
        values.push_back(std::stod(fmt::format("{:.3g}", value)));
      }
      if (steps > 0) values.push_back(end);
    }
    return values;
  }

  double from, to;     // [ms]
  std::string varied;  // empty if none is
  double own = 0, least = 0, most = 0;
};

class Reduction {
 public:
  explicit Reduction(const StudyContext& context)
      : context_(context),
        settings_(context.settings),
        request_(context.model, settings_, context.options) {}

  std::vector<Row> run() {
    const Domain domain(context_.ranks, settings_.grid);
    context_.journal->open(domain);
    start_from_origin(domain);
    widths_ = take_step(1, [&](int, const StudyContext& alone) { return find_widths(alone); })[0];
    onset_ = ReducedOnset::of(take_step(1, [&](int, const StudyContext& alone) {
      ShortCable cable(alone, widths_);
      return find_reduced_onset(alone, cable, request_.tried_bcls()).to_numbers();
    })[0]);
    const Calibration calibration = tabulate();
    *context_.profiles = kernel_profiles(calibration, domain);
    *context_.derived_input = maps_input(calibration, settings_.grid);
    return {report(calibration, onset_, request_.varied)};
  }

 private:
  // The journal keeps one list, with each task's count before its numbers.
  std::vector<Line> take_step(int tasks, const stability::Task& work) const {
    const Journal::Result result = context_.journal->take_step([&](const State*) {
      Line joined;
      for (const Line& numbers : stability::share_out(context_, settings_, tasks, work)) {
        joined.push_back(static_cast<double>(numbers.size()));
        joined.insert(joined.end(), numbers.begin(), numbers.end());
      }
      return Journal::Result{joined};
    });
    std::vector<Line> results;
    for (auto next = result.numbers.begin(); next != result.numbers.end();) {
      const auto count = static_cast<std::ptrdiff_t>(*next++);
      results.emplace_back(next, next + count);
      next += count;
    }
    context_.poll();
    return results;
  }

  // The pacing site is at rest between two beats, and its slow stores are those of the cable.
  void start_from_origin(const Domain& domain) {
    const std::optional<State> origin = context_.origin ? context_.origin(domain) : std::nullopt;
    if (!origin) return;
    for (const auto& [name, values] : origin->fields) {
      settings_.start_of_each_point[name] =
          context_.ranks.concatenate(std::span(values).first(domain.cell_of(0) ? 1 : 0)).front();
    }
  }

  Line find_widths(const StudyContext& alone) const {
    const double guess = alone.model.scales(settings_.parameters).coupling_length;
    ShortCable piece(alone, {guess / 4});
    Parameters parameters = settings_.parameters;
    parameters.at("bcl") = request_.from;
    piece.move_to(parameters);
    Line widths = kernel_widths(parameters.at("diffusion"), piece.apd(), settings_.grid.dx);
    if (widths.back() >= 3 * widths.front()) return widths;
    throw SimulationFailure(
        FailureKind::no_reduction,
        fmt::format("voltage spreads only {:.2g} cm in a beat, and the cells are {} cm apart. Make "
                    "cable.dx less than a third of that",
                    widths.back(), settings_.grid.dx));
  }

  /// The responses at these BCLs, for as long as the cable has them.
  Line measure_row(const StudyContext& alone, double value, const Line& bcls) const {
    ShortCable cable(alone, widths_);
    Parameters parameters = settings_.parameters;
    if (!request_.varied.empty()) parameters.at(request_.varied) = value;
    Line numbers;
    amplitude::CableEnds ends = onset_.ends;
    try {
      for (const double bcl : bcls) {
        parameters.at("bcl") = bcl;
        amplitude::CellResponse response = cable.measure_at(parameters, onset_.is_slaved).response;
        response.ends = ends;
        match_excess(alone, cable, response);
        ends = response.ends;
        if (!cable.add_saturations(response)) break;
        append(response, numbers);
      }
    } catch (const SimulationFailure&) {
      // The table ends where the cable blocks.
    }
    return numbers;
  }

  Calibration tabulate() const {
    const Line bcls = request_.table_bcls(onset_.bcl, settings_.parameters.at("bcl")),
               values = request_.table_values();
    const std::vector<Line> rows = take_step(
        static_cast<int>(values.size()),
        [&](int row, const StudyContext& alone) { return measure_row(alone, values[row], bcls); });
    Calibration calibration{1, widths_, {{"bcl", onset_.bcl}}, {}};
    if (!request_.varied.empty()) calibration.reference[request_.varied] = request_.own;
    double shortest = 0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      std::vector<Calibration::Point> points;
      for (std::span<const double> numbers = rows[row]; !numbers.empty();) {
        Parameters at = calibration.reference;
        at["bcl"] = bcls[points.size()];
        if (!request_.varied.empty()) at[request_.varied] = values[row];
        points.push_back({at, take_response(numbers).to_values()});
      }
      if (!points.empty() && points.back().at.at("bcl") <= onset_.bcl) {
        shortest = std::max(shortest, points.back().at.at("bcl"));
        calibration.points.insert(calibration.points.end(), points.begin(), points.end());
      } else if (row == 0) {
        throw SimulationFailure(
            FailureKind::no_reduction,
            fmt::format("the cable blocks as soon as it alternates, near BCL {}", onset_.bcl));
      }
    }
    std::erase_if(calibration.points,
                  [&](const Calibration::Point& point) { return point.at.at("bcl") < shortest; });
    return calibration;
  }

  const StudyContext& context_;
  ModelSettings settings_;
  Request request_;
  Line widths_;  // [cm]
  ReducedOnset onset_;
};

std::optional<Objection> object_to_variation(const ModelDescription& model, ModelSettings settings,
                                             const Request& request) {
  if (request.varied.empty()) return {};
  if (!settings.parameters.contains(request.varied))
    return Objection{"reduce.vary", "the cell has no such parameter. Name one, or write none"};
  const auto spec = std::ranges::find(model.parameters, request.varied, &ParameterSpec::name);
  const auto is_of_maps = std::ranges::count(
      std::array{"r", "alpha", "beta", "gamma", "lambda", "xi", "w"}, request.varied);
  if (!spec->local || is_of_maps > 0) {
    return Objection{
        "reduce.vary",
        "name a constant of the cell whose name the maps do not have too, or sweep it"};
  }
  if (!Range::between(request.least, request.most).contains(request.own)) {
    return Objection{
        "reduce.vary_from",
        fmt::format("from there to reduce.vary_to must hold the input's {}, which is {}",
                    request.varied, request.own)};
  }
  for (const double end : {request.least, request.most}) {
    const char* key = end == request.least ? "reduce.vary_from" : "reduce.vary_to";
    if (!spec->range.contains(end))
      return Objection{key, fmt::format("{} is outside the range of {}", end, request.varied)};
    settings.parameters.at(request.varied) = end;
    if (const auto objection = model.validate(settings)) return Objection{key, objection->reason};
  }
  return {};
}

std::optional<Objection> object_to_reduction(const ModelDescription& model,
                                             const ModelSettings& settings,
                                             const Options& options) {
  if (!model.is_timed())
    return Objection{"reduce", "it derives the maps from a cell. Give it `model: ionic`"};
  if (auto objection = model.beat_map.object_to(settings)) return objection;
  if (auto objection = model.validate_regular_pacing(settings, "reduce")) return objection;
  if (settings.grid.is_ring)
    return Objection{"cable.ends", "`reduce` needs a paced cable; use mirror"};
  if (!(model.first_pulse(settings).region.x.to < settings.grid.length() / 2) ||
      model.first_pulse(settings).region.x.from > 0) {
    return Objection{
        "cable.length",
        "the maps are those of a cable that is paced at its start. Give one over twice "
        "as long as the stimulus"};
  }
  if (!settings.heterogeneity.empty()) {
    return Objection{
        "heterogeneity",
        "`reduce` measures uniform tissue. Remove it, and let the maps' own parameters vary"};
  }
  const Request request(model, settings, options);
  if (request.from == request.to)
    return Objection{"reduce.to", "give two BCLs between which the onset lies"};
  return object_to_variation(model, settings, request);
}

}  // namespace

StudyDescription study() {
  StudyDescription study;
  study.name = "reduce";
  const Range interval = Range::between(1, 1e5);
  const auto end = [](const char* key, const char* meaning) {
    return OptionSpec{
        .key = key, .default_value = undefined, .meaning = meaning, .is_optional = true};
  };
  study.options = {
      {"reduce.from", 400.0, "BCL at which the cable does not alternate", "ms", interval},
      {"reduce.to", 150.0, "BCL below the onset", "ms", interval},
      {"reduce.vary", "auto", "the cell's parameter that the maps take besides the BCL"},
      end("reduce.vary_from", "its least value"),
      end("reduce.vary_to", "its greatest value")};
  study.object_to = object_to_reduction;
  study.typical_beats = [](const Options&) { return 4000; };
  study.columns = report_columns();
  study.unused_keys = [](const ModelDescription& model, const ModelSettings& settings,
                         const Options& options) {
    UnusedKeys keys = model.unused_keys(settings);
    for (const auto& [key, reason] : model.beat_map.unused_keys) keys[key] = reason;
    if (Request(model, settings, options).varied.empty())
      keys["reduce.vary_from"] = keys["reduce.vary_to"] = "reduce.vary names no parameter";
    return keys;
  };
  study.run = [](const StudyContext& context) { return Reduction(context).run(); };
  return study;
}

}  // namespace alternans::reduction
