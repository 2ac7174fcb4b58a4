#include "alternans/reduction/reduced_onset.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/parallel/errors.hpp"
#include "alternans/reduction/amplitude_equation.hpp"
#include "alternans/stability/onset.hpp"

namespace alternans::reduction {
namespace {

constexpr double tolerance = 0.05;      // [ms] of the onset
constexpr double worst_residual = 0.1;  // of the fit
constexpr double worst_locking = 0.15;
constexpr double worst_mismatch = 0.05;  // [1/beat]

template <class Onset, class Visit>
void each_number(Onset& onset, Visit visit) {
  for (auto* number : {&onset.bcl, &onset.slope, &onset.mismatch, &onset.residual, &onset.apd,
                       &onset.ends.site_length, &onset.ends.site_travel, &onset.ends.end_length,
                       &onset.ends.at_site.r, &onset.ends.at_site.reach, &onset.ends.at_far_end.r,
                       &onset.ends.at_far_end.reach})
    visit(*number);
  for (auto* mode : {&onset.mode, &onset.checked_mode}) {
    for (auto* number :
         {&mode->growth, &mode->wavelength, &mode->drift, &mode->site_reach, &mode->end_reach})
      visit(*number);
  }
}

[[noreturn]] void refuse_reduction(const std::string& reason) {
  throw SimulationFailure(FailureKind::no_reduction, reason);
}

/// By the secant method, sets an `excess` of r in a response so that the short cable's maps have
/// its own `growth`. Returns what is left of the mismatch, or nothing if that excess does not act
/// on it.
std::optional<double> match(const StudyContext& alone, const ShortCable& cable, double growth,
                            amplitude::CellResponse& response, double& excess) {
  const double before = excess;
  const auto mismatch_at = [&](double value) {
    excess = value;
    return growth - first_mode(alone, response, cable.widths(), cable.grid()).growth;
  };
  double mismatch = mismatch_at(std::exp(growth) - response.r);
  double step = 0.01;
  for (int trial = 0; trial < 5 && std::abs(mismatch) > 1e-5; ++trial) {
    if (!(std::abs(excess + step) <= 1)) {
      excess = before;
      return {};
    }
    const double left = mismatch_at(excess + step);
    step *= left / (std::exchange(mismatch, left) - left);
  }
  return mismatch;
}

class OnsetFinder {
 public:
  OnsetFinder(const StudyContext& alone, ShortCable& cable) : alone_(alone), cable_(cable) {}

  ReducedOnset find(const std::vector<double>& bcls) {
    // An end may alternate where the rest of the cable does not.
    if (!bracket(bcls) && !(match_ends() && bracket(bcls))) {
      refuse_reduction(
          fmt::format("the cable does not alternate at any BCL that was tried from {} to {}. Lower "
                      "reduce.to, or "
                      "narrow the range if alternans may have been passed over",
                      bcls.front(), bcls.back()));
    }
    is_slaved_ = onset_.is_slaved = cable_.has_slaved_calcium();
    settle();
    for (int round = 0; round < 3 && match_ends(); ++round) {
      const double before = onset_.bcl;
      settle();
      if (std::abs(onset_.bcl - before) < 1) break;
    }
    if (locking_ > worst_locking) {
      refuse_reduction(fmt::format(
          "at BCL {:.5g} the derivative of a beat misses {:.0f}% of a wave's delay, even with "
          "short "
          "steps. The cell's equations may jump near its resting voltage, or at a concentration",
          onset_.bcl, 100 * locking_));
    }
    if (!(onset_.residual <= worst_residual)) {
      refuse_reduction(
          fmt::format("at BCL {:.5g} the maps miss {:.0f}% of the cable's response to a local "
                      "change. More than "
                      "one mode of calcium and one of the APD take part in its alternans",
                      onset_.bcl, 100 * onset_.residual));
    }
    if (!(std::abs(onset_.mismatch) <= worst_mismatch)) {
      refuse_reduction(fmt::format(
          "at BCL {:.5g} a short cable's alternans grows by {:.3f} more in a beat than that of its "
          "maps. It may begin at an end of the cable, which `alternans stability` would show",
          onset_.bcl, onset_.mismatch));
    }
    onset_.apd = cable_.apd();
    measure(onset_.bcl, true);
    onset_.checked_response = response_;
    onset_.checked_mode =
        first_mode(alone_, response_, widths_of_check(cable_.widths()), alone_.settings.grid);
    return onset_;
  }

 private:
  double measure(double bcl, bool is_check = false) {
    Parameters parameters = alone_.settings.parameters;
    parameters.at("bcl") = bcl;
    const LinearFit fit = cable_.measure_at(parameters, is_slaved_, is_check);
    locking_ = fit.locking;
    response_ = fit.response;
    response_.ends = onset_.ends;
    return fit.residual;
  }

  FirstMode mode_on(const Grid& grid) const {
    return first_mode(alone_, response_, cable_.widths(), grid);
  }

  // Far from the onset the fit may be poor, and the maps' modes hard to tell apart. But a cell that
  // is far from alternans by itself is no nearer in a cable.
  double growth_at(double bcl) {
    constexpr double far_off = -0.2;  // [1/beat]
    measure(bcl);
    const double uniform = amplitude_equation(response_, cable_.widths()).sigma;
    const double most = std::fmax(uniform, std::log(std::max(response_.r, 1e-3)));
    return most < far_off ? most : mode_on(alone_.settings.grid).growth;
  }

  /// Returns whether the maps begin to alternate among them.
  bool bracket(const std::vector<double>& bcls) {
    using Outcome = stability::Onset::Outcome;
    const auto growth = [&](double bcl) {
      const double found = growth_at(bcl);
      if (bcl == bcls.front() && found >= 0) throw AlternatesAtFirst{};
      return found;
    };
    stability::Onset found;
    try {
      found = stability::find_onset({{}, "bcl", bcls, 10 * tolerance}, growth);
    } catch (const AlternatesAtFirst&) {
      refuse_reduction(fmt::format(
          "the cable already alternates at BCL {}. Give `reduce` a range with a longer one",
          bcls.front()));
    }
    if (found.outcome == Outcome::lost) refuse_reduction(found.failure);
    onset_.bcl = found.crossing;
    onset_.slope = found.slope;
    return found.outcome == Outcome::found;
  }

  /// The secant method, in steps that a period-one state can follow. It ends with a measurement at
  /// the onset.
  void settle() {
    constexpr int most_trials = 10;
    constexpr double least_base = 0.5;  // [ms] of a slope, which noise would otherwise spoil
    double earlier_bcl = undefined, earlier_growth = undefined;
    for (int trial = 1;; ++trial) {
      onset_.bcl = std::round(onset_.bcl * 100) / 100;
      onset_.residual = measure(onset_.bcl);
      onset_.mode = mode_on(alone_.settings.grid);
      const double growth = onset_.mode.growth;
      const double base = onset_.bcl - std::exchange(earlier_bcl, onset_.bcl);
      const double slope = (growth - std::exchange(earlier_growth, growth)) / base;
      if (std::abs(base) >= least_base && slope < 0) onset_.slope = slope;
      const double step = -growth / onset_.slope;
      if (std::abs(step) <= tolerance * trial) return;
      if (trial == most_trials)
        refuse_reduction(
            fmt::format("the maps' onset does not settle near BCL {:.5g}", onset_.bcl));
      onset_.bcl += std::clamp(step, -0.02 * onset_.bcl, 0.02 * onset_.bcl);
    }
  }

  // Restitution differs at the ends, and alternans of voltage spreads from there. That of calcium
  // may begin in the cells at either end. Returns whether anything was set.
  bool match_ends() {
    const FirstMode own = cable_.own_mode();
    amplitude::CableEnds& ends = response_.ends;
    const bool is_by_voltage = !response_.is_calcium_driven();
    if (is_by_voltage) {
      cable_.add_ends(response_);
      onset_.ends = ends;
    }
    onset_.mismatch = own.growth - mode_on(cable_.grid()).growth;
    if (is_by_voltage) return true;
    amplitude::CableEnds::Excess& excess = own.site_reach > 0 ? ends.at_site : ends.at_far_end;
    excess.reach = std::max(own.site_reach, own.end_reach);
    if (excess.reach == 0 || (onset_.mismatch <= 0 && excess.r <= 0)) return false;
    const std::optional<double> left = match(alone_, cable_, own.growth, response_, excess.r);
    if (!left) return false;
    onset_.ends = ends;
    onset_.mismatch = *left;
    return true;
  }

  struct AlternatesAtFirst {};

  const StudyContext& alone_;
  ShortCable& cable_;
  std::optional<bool> is_slaved_;  // once it is fixed
  amplitude::CellResponse response_;
  double locking_ = 0;  // in its measurement
  ReducedOnset onset_;
};

}  // namespace

ReducedOnset find_reduced_onset(const StudyContext& alone, ShortCable& cable,
                                const std::vector<double>& bcls) {
  return OnsetFinder(alone, cable).find(bcls);
}

void match_excess(const StudyContext& alone, ShortCable& cable, amplitude::CellResponse& response) {
  amplitude::CableEnds::Excess &at_site = response.ends.at_site,
                               &at_far_end = response.ends.at_far_end;
  if (at_site.r <= 0 && at_far_end.r <= 0) return;
  const FirstMode own = cable.own_mode();
  if (at_site.r > 0 && own.site_reach > 0) match(alone, cable, own.growth, response, at_site.r);
  if (at_far_end.r > 0 && own.end_reach > 0)
    match(alone, cable, own.growth, response, at_far_end.r);
}

void append(const amplitude::CellResponse& response, std::vector<double>& numbers) {
  for (const auto& [name, values] : response.to_values()) {
    numbers.push_back(static_cast<double>(values.size()));
    numbers.insert(numbers.end(), values.begin(), values.end());
  }
}

amplitude::CellResponse take_response(std::span<const double>& numbers) {
  Calibration::Values all = amplitude::CellResponse{}.to_values();
  for (auto& [name, values] : all) {
    const std::span list = numbers.subspan(1, static_cast<std::size_t>(numbers[0]));
    values.assign(list.begin(), list.end());
    numbers = numbers.subspan(1 + list.size());
  }
  return amplitude::CellResponse::of(all);
}

std::vector<double> ReducedOnset::to_numbers() const {
  std::vector<double> numbers{is_slaved ? 1.0 : 0.0};
  append(checked_response, numbers);
  each_number(*this, [&](double number) { numbers.push_back(number); });
  return numbers;
}

ReducedOnset ReducedOnset::of(std::span<const double> numbers) {
  ReducedOnset onset;
  onset.is_slaved = numbers[0] != 0;
  numbers = numbers.subspan(1);
  onset.checked_response = take_response(numbers);
  auto next = numbers.begin();
  each_number(onset, [&](double& number) { number = *next++; });
  return onset;
}

}  // namespace alternans::reduction
