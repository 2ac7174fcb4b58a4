#include "alternans/analysis/pseudo_ecg.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace alternans::analysis {
namespace {

constexpr double largest_rise = 4096;   // [mV] between two points; the sum of more could overflow
constexpr double foot_rate = 0.2;       // [mV/ms] a point that rises this fast, from
constexpr double plateau = -30;         // [mV] below this, is in a wavefront
constexpr double spike_time = 20;       // [ms] for which it then stays out of the T wave
constexpr double latest_t_wave = 5000;  // [ms] after its beat began

Halo<double> halo_of_next_point(const Domain& cable) {
  std::vector<Halo<double>::Ghost> ghosts;
  if (cable.local_points() > 0) {
    ghosts.push_back({cable.local_points(), cable.box().end[0] % cable.grid().points});
  }
  std::vector<double> begins =
      cable.ranks().concatenate(std::array{static_cast<double>(cable.box().begin[0])});
  begins.push_back(static_cast<double>(cable.grid().points));
  return {cable.ranks(), [&](int rank) { return std::llround(begins[rank]); }, ghosts};
}

}  // namespace

PseudoEcg::PseudoEcg(const Domain& cable, const std::vector<Electrode>& electrodes)
    : cable_(cable),
      next_point_(halo_of_next_point(cable)),
      v_(cable.local_points() + 1, undefined),
      upstroke_at_(v_.size(), -infinity),
      sampled_at_(undefined) {
  const Grid& grid = cable.grid();
  for (const Electrode& electrode : electrodes) {
    // The sum of the weights' sizes is the variation of 1/r, over dx.
    const double bound = largest_rise * 2 / electrode.clearance(grid) / grid.dx;
    Lead& lead = leads_.emplace_back(Lead{std::ldexp(1.0, std::ilogb(bound) - 60), {}});
    for (std::int64_t point = cable.box().begin[0]; point < cable.box().end[0]; ++point) {
      const double change =
          1 / electrode.distance_to(grid, point + 1) - 1 / electrode.distance_to(grid, point);
      lead.weights.push_back(-change / grid.dx / lead.unit);
    }
  }
}

void PseudoEcg::note_upstrokes(double time, std::span<const double> v) {
  const double least_rise = foot_rate * (time - std::exchange(sampled_at_, time));
  const auto note = [&](std::size_t k, double before) {
    if (before < plateau && v_[k] - before > least_rise) upstroke_at_[k] = time;
  };
  const double next_before = v_.back();
  for (std::size_t k = 0; k < v.size(); ++k) note(k, std::exchange(v_[k], v[k]));
  next_point_.fetch(v_.data());
  note(v.size(), next_before);
}

void PseudoEcg::sample(double time, std::span<const double> v, bool is_closed) {
  note_upstrokes(time, v);
  times_.push_back(time);
  const bool ends_here = cable_.box().end[0] == cable_.grid().points && !is_closed;
  const std::ptrdiff_t terms = std::ssize(v) - (ends_here ? 1 : 0);
  for (const Lead& lead : leads_) {
    std::int64_t whole = 0;
    std::int64_t t_wave = 0;
    for (std::ptrdiff_t k = 0; k < terms; ++k) {
      const double rise = v_[k + 1] - v_[k];
      if (!(std::abs(rise) <= largest_rise)) continue;  // the run is about to end in divergence
      const auto term = static_cast<std::int64_t>(lead.weights[k] * rise);
      whole += term;
      t_wave += std::max(upstroke_at_[k], upstroke_at_[k + 1]) < time - spike_time ? term : 0;
    }
    sums_.insert(sums_.end(), {whole, t_wave});
  }
}

EcgSegment PseudoEcg::conclude(double start) {
  cable_.ranks().sum_each(sums_);
  EcgSegment segment{std::exchange(times_, {}), {}, {}};
  if (!std::isnan(start)) {
    start_ = start;
    earlier_ = std::exchange(latest_, {});
  }
  auto sum = sums_.begin();
  for (const double time : segment.times) {
    const bool is_in_beat = time - start_ <= latest_t_wave;
    if (is_in_beat) latest_.times.push_back(time - start_);
    for (const Lead& lead : leads_) {
      segment.potentials.push_back(lead.unit * static_cast<double>(sum[0]));
      if (is_in_beat) latest_.potentials.push_back(lead.unit * static_cast<double>(sum[1]));
      sum += 2;
    }
  }
  sums_.clear();
  if (!std::isnan(start_)) segment.t_wave_alternans = largest_differences();
  return segment;
}

// For as long as both beats last, with any rests after them.
std::vector<double> PseudoEcg::largest_differences() const {
  const std::size_t leads = leads_.size();
  std::vector<double> largest(leads, undefined);
  for (std::size_t k = 0; k < latest_.times.size(); ++k) {
    const std::size_t after =
        std::ranges::upper_bound(earlier_.times, latest_.times[k]) - earlier_.times.begin();
    if (after == 0 || after == earlier_.times.size()) continue;
    const double part = (latest_.times[k] - earlier_.times[after - 1]) /
                        (earlier_.times[after] - earlier_.times[after - 1]);
    for (std::size_t lead = 0; lead < leads; ++lead) {
      const double then = std::lerp(earlier_.potentials[(after - 1) * leads + lead],
                                    earlier_.potentials[after * leads + lead], part);
      largest[lead] =
          std::fmax(largest[lead], std::abs(latest_.potentials[k * leads + lead] - then));
    }
  }
  return largest;
}

void PseudoEcg::save(State& state) const {
  state.fields["ecg_v"].assign(v_.begin(), v_.end() - 1);
  state.fields["ecg_upstroke_at"].assign(upstroke_at_.begin(), upstroke_at_.end() - 1);
  state.numbers["ecg_sampled_at"] = {sampled_at_};
  state.numbers["ecg_times"] = latest_.times;
  state.numbers["ecg_t_wave"] = latest_.potentials;
  state.numbers["ecg_start"] = {start_};
  state.numbers["ecg_earlier_times"] = earlier_.times;
  state.numbers["ecg_earlier_t_wave"] = earlier_.potentials;
}

void PseudoEcg::restore(const State& state) {
  std::ranges::copy(state.field("ecg_v"), v_.begin());
  std::ranges::copy(state.field("ecg_upstroke_at"), upstroke_at_.begin());
  next_point_.fetch(v_.data());
  next_point_.fetch(upstroke_at_.data());
  sampled_at_ = state.list("ecg_sampled_at").at(0);
  latest_ = {state.list("ecg_times"), state.list("ecg_t_wave")};
  if (!state.numbers.contains("ecg_start")) return;  // earlier releases had closed that beat
  start_ = state.list("ecg_start").at(0);
  earlier_ = {state.list("ecg_earlier_times"), state.list("ecg_earlier_t_wave")};
}

}  // namespace alternans::analysis
