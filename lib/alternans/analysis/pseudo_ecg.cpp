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

}  // namespace

PseudoEcg::PseudoEcg(const Domain& domain, const std::vector<Electrode>& electrodes,
                     std::vector<Lead> leads)
    : frame_(domain, 1, true),
      leads_(std::move(leads)),
      v_(frame_.box().size(), undefined),
      upstroke_at_(v_.size(), -infinity),
      sampled_at_(undefined) {
  frame_.each_cell(
      [&](auto /*cell*/, std::int64_t place, const Index&) { places_.push_back(place); });
  const Grid& grid = domain.grid();
  // That of all points' sources. Fibres conduct best, so a point's links add up to at most 6.
  const double bound =
      6 * largest_rise * std::pow(grid.dx, grid.axes - 2) * static_cast<double>(grid.points);
  for (const Electrode& electrode : electrodes) {
    LeadField& field = fields_.emplace_back();
    field.unit = std::ldexp(1.0, std::ilogb(bound / electrode.clearance(grid)) - 60);
    for (std::int64_t cell = 0; cell < domain.local_points(); ++cell)
      field.weights.push_back(1 / electrode.distance_to(grid, domain.point_of(cell)) / field.unit);
  }
}

void PseudoEcg::note_upstrokes(double time, std::span<const double> v) {
  const double least_rise = foot_rate * (time - std::exchange(sampled_at_, time));
  for (std::size_t cell = 0; cell < v.size(); ++cell) {
    const double before = std::exchange(v_[places_[cell]], v[cell]);
    if (before < plateau && v[cell] - before > least_rise) upstroke_at_[places_[cell]] = time;
  }
  frame_.share(v_);
  frame_.share(upstroke_at_);
}

void PseudoEcg::find_sources(double time, const Links& links) {
  sources_.assign(places_.size(), {});
  const Box& frame = frame_.box();
  for (std::size_t k = 0; k < links.offsets.size() && !places_.empty(); ++k) {
    const Index first = frame_.domain().box().begin;
    const Index next = shifted(first, links.offsets[k]);
    if (!frame.holds(next)) continue;  // the tissue is one point wide there
    const std::int64_t step = frame.offset_of(next) - frame.offset_of(first);
    for (std::size_t cell = 0; cell < places_.size(); ++cell) {
      const std::int64_t place = places_[cell];
      const double rise = v_[place + step] - v_[place];
      if (!(std::abs(rise) <= largest_rise)) continue;  // beyond the tissue, or about to diverge
      const double current = links.unit * links.conductances[k][cell] * rise;
      sources_[cell][0] += current;
      if (std::max(upstroke_at_[place], upstroke_at_[place + step]) < time - spike_time)
        sources_[cell][1] += current;
    }
  }
}

void PseudoEcg::sample(double time, std::span<const double> v, const Links& links) {
  note_upstrokes(time, v);
  find_sources(time, links);
  times_.push_back(time);
  for (const LeadField& field : fields_) {
    std::int64_t whole = 0;
    std::int64_t t_wave = 0;
    for (std::size_t cell = 0; cell < sources_.size(); ++cell) {
      whole += static_cast<std::int64_t>(field.weights[cell] * sources_[cell][0]);
      t_wave += static_cast<std::int64_t>(field.weights[cell] * sources_[cell][1]);
    }
    sums_.insert(sums_.end(), {whole, t_wave});
  }
}

void PseudoEcg::add_channels(const std::int64_t* sums, std::vector<double>& potentials) const {
  const auto at = [&](std::int64_t electrode) {
    return fields_[electrode].unit * static_cast<double>(sums[2 * electrode]);
  };
  for (std::int64_t k = 0; k < std::ssize(fields_); ++k) potentials.push_back(at(k));
  for (const Lead& lead : leads_) potentials.push_back(at(lead.positive) - at(lead.negative));
}

EcgSegment PseudoEcg::conclude(double start) {
  frame_.domain().ranks().sum_each(sums_);
  EcgSegment segment{std::exchange(times_, {}), {}, {}};
  if (!std::isnan(start)) {
    start_ = start;
    earlier_ = std::exchange(latest_, {});
  }
  const std::int64_t* sums = sums_.data();
  for (const double time : segment.times) {
    add_channels(sums, segment.potentials);
    if (time - start_ <= latest_t_wave) {
      latest_.times.push_back(time - start_);
      add_channels(sums + 1, latest_.potentials);
    }
    sums += 2 * fields_.size();
  }
  sums_.clear();
  if (!std::isnan(start_)) segment.t_wave_alternans = largest_differences();
  return segment;
}

// For as long as both beats last, with any rests after them.
std::vector<double> PseudoEcg::largest_differences() const {
  const std::size_t channels = fields_.size() + leads_.size();
  std::vector<double> largest(channels, undefined);
  for (std::size_t k = 0; k < latest_.times.size(); ++k) {
    const std::size_t after =
        std::ranges::upper_bound(earlier_.times, latest_.times[k]) - earlier_.times.begin();
    if (after == 0 || after == earlier_.times.size()) continue;
    const double part = (latest_.times[k] - earlier_.times[after - 1]) /
                        (earlier_.times[after] - earlier_.times[after - 1]);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const double then = std::lerp(earlier_.potentials[(after - 1) * channels + channel],
                                    earlier_.potentials[after * channels + channel], part);
      largest[channel] =
          std::fmax(largest[channel], std::abs(latest_.potentials[k * channels + channel] - then));
    }
  }
  return largest;
}

void PseudoEcg::save(State& state) const {
  std::vector<double>& v = state.fields["ecg_v"];
  std::vector<double>& upstroke_at = state.fields["ecg_upstroke_at"];
  for (const std::int64_t place : places_) {
    v.push_back(v_[place]);
    upstroke_at.push_back(upstroke_at_[place]);
  }
  state.numbers["ecg_sampled_at"] = {sampled_at_};
  state.numbers["ecg_times"] = latest_.times;
  state.numbers["ecg_t_wave"] = latest_.potentials;
  state.numbers["ecg_start"] = {start_};
  state.numbers["ecg_earlier_times"] = earlier_.times;
  state.numbers["ecg_earlier_t_wave"] = earlier_.potentials;
}

void PseudoEcg::restore(const State& state) {
  const std::vector<double>& v = state.field("ecg_v");
  const std::vector<double>& upstroke_at = state.field("ecg_upstroke_at");
  for (std::size_t cell = 0; cell < places_.size(); ++cell) {
    v_[places_[cell]] = v.at(cell);
    upstroke_at_[places_[cell]] = upstroke_at.at(cell);
  }
  sampled_at_ = state.list("ecg_sampled_at").at(0);
  latest_ = {state.list("ecg_times"), state.list("ecg_t_wave")};
  if (!state.numbers.contains("ecg_start")) return;  // earlier releases had closed that beat
  start_ = state.list("ecg_start").at(0);
  earlier_ = {state.list("ecg_earlier_times"), state.list("ecg_earlier_t_wave")};
}

}  // namespace alternans::analysis
