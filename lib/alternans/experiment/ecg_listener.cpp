#include "alternans/experiment/ecg_listener.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace alternans {
namespace {

constexpr const char* held_prefix = "ecg_held_";

}  // namespace

// Gated samples have the same times in each beat, so that equal T waves give no difference.
EcgListener::EcgListener(const Model& model, const std::vector<Electrode>& electrodes,
                         Recorder& recorder)
    : model_(model),
      recorder_(recorder),
      ecg_(model.domain(), electrodes),
      listener_{.interval = analysis::PseudoEcg::interval,
                .receive =
                    [this](double time, const auto& variables) {
                      ecg_.sample(time, variables.front(), model_.is_closed());
                    },
                .is_gated = true} {}

const TraceListener* EcgListener::listener_before(const TraceListener* next) {
  listener_.next = next;
  return &listener_;
}

void EcgListener::conclude(std::int64_t beat, double start) {
  const analysis::EcgSegment segment = ecg_.conclude(start);
  recorder_.record_ecg(beat, segment);
  if (!segment.t_wave_alternans.empty() && beat != spoilt_) held_[beat] = segment.t_wave_alternans;
  release(beat - 1);
}

// On a long cable, the T wave during a beat is also that of the waves before it.
void EcgListener::finish(std::int64_t beat, const analysis::BlockTally& blocks) {
  finished_ = beat;
  const std::span<const double> activation = model_.field("activation");
  const std::span<const double> apd = model_.field("apd");
  double end = 0;  // [ms] after the beat's start
  for (std::size_t k = 0; k < apd.size(); ++k) end = std::fmax(end, activation[k] + apd[k]);
  end = model_.domain().ranks().max(end);
  const double wait = model_.timing().wait;
  const auto outlived = static_cast<std::int64_t>(wait > 0 ? end / wait : 0);
  if (!blocks.has_no_gaps_since(beat - outlived)) spoilt_ = beat;
  if (spoilt_ == beat && held_.contains(beat)) std::ranges::fill(held_[beat], undefined);
}

void EcgListener::release(std::int64_t beat) {
  while (!held_.empty() && held_.begin()->first <= std::min(beat, finished_)) {
    const auto oldest = held_.extract(held_.begin());
    recorder_.record_t_wave_alternans(oldest.key(), oldest.mapped());
  }
}

void EcgListener::save(State& state) const {
  ecg_.save(state);
  state.counters["ecg_finished"] = finished_;
  state.counters["ecg_spoilt"] = spoilt_;
  for (const auto& [beat, sizes] : held_) state.numbers[held_prefix + std::to_string(beat)] = sizes;
}

void EcgListener::restore(const State& state) {
  ecg_.restore(state);
  if (!state.counters.contains("ecg_finished")) return;  // earlier releases held nothing back
  finished_ = state.counter("ecg_finished");
  spoilt_ = state.counter("ecg_spoilt");
  for (const auto& [beat, sizes] : state.part(held_prefix).numbers) held_[std::stoll(beat)] = sizes;
}

}  // namespace alternans
