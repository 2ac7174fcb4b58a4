#include <algorithm>
#include <cmath>

#include "alternans/analysis/pseudo_ecg.hpp"
#include "alternans/experiment/measure.hpp"
#include "alternans/experiment/results_layout.hpp"

namespace alternans::measures {
namespace {

void lay_out_leads(const std::vector<Lead>& leads, store::Layout& layout) {
  layout.scales["lead"] = "/ecg/leads/lead";
  const auto add = [&](const std::string& name, const std::string& meaning, auto value) {
    layout.constants.push_back({counted("/ecg/leads/" + name, meaning, "lead"),
                                {std::ssize(leads)},
                                [value](std::int64_t k) { return static_cast<double>(value(k)); }});
  };
  add("lead", "lead", std::identity{});
  add("positive", "electrode that is added", [leads](auto k) { return leads[k].positive; });
  add("negative", "electrode that is subtracted", [leads](auto k) { return leads[k].negative; });
}

void lay_out_ecg(const Experiment& experiment, const Domain& domain, store::Layout& layout) {
  const std::string units = std::array{"mV/cm^2", "mV/cm", "mV"}[domain.grid().axes - 1];
  const std::int64_t count = std::ssize(experiment.electrodes);
  const store::Shares split = store::Shares::on_root(count, domain.ranks());
  layout.scales["electrode"] = "/ecg/electrode";
  layout.constants.push_back({counted("/ecg/electrode", "electrode", "electrode"),
                              {count},
                              [](std::int64_t k) { return static_cast<double>(k); }});
  for (const auto& place :
       {std::pair{"/ecg/x", &Electrode::x}, {"/ecg/y", &Electrode::y}, {"/ecg/z", &Electrode::z}}) {
    layout.constants.push_back(
        {{place.first, experiment.model->length_units, "position of the electrode", {"electrode"}},
         {count},
         [all = experiment.electrodes, part = place.second](std::int64_t k) {
           return all[k].*part;
         }});
  }
  add_samples({{"potential", units, "pseudo-ECG"}}, "/ecg/", {"ecg_sample", "electrode"}, split,
              layout);
  const std::int64_t leads = std::ssize(experiment.leads);
  const store::Shares of_leads = store::Shares::on_root(leads, domain.ranks());
  if (leads > 0) {
    lay_out_leads(experiment.leads, layout);
    layout.series.push_back(
        {{"/ecg/leads/potential", units, "pseudo-ECG of a lead", {"ecg_sample", "lead"}},
         layout.series.back().expected_rows,
         of_leads});
  }
  const std::int64_t beats = total_beats(experiment);
  layout.scales["ecg_beat"] = "/ecg/alternans/beat";
  layout.series.push_back({counted("/ecg/alternans/beat", "beat", "ecg_beat"), beats});
  layout.series.push_back(
      {{"/ecg/alternans/t_wave", units, "T-wave alternans", {"ecg_beat", "electrode"}},
       beats,
       split});
  if (leads == 0) return;
  layout.series.push_back(
      {{"/ecg/leads/t_wave", units, "T-wave alternans of a lead", {"ecg_beat", "lead"}},
       beats,
       of_leads});
}

/// Records the pseudo-ECG. It holds back each beat's T-wave alternans, since a rest may add to the
/// T wave, and the wave may yet be blocked.
class EcgObserver final : public Observer {
 public:
  using Observer::Observer;

  const TraceListener* listen(const TraceListener* others) override {
    listener_.next = others;
    return &listener_;
  }

  void after_interval(double start) override {
    const std::int64_t beat = run_.schedule.paced();
    const analysis::EcgSegment segment = ecg_.conclude(start);
    const std::size_t channels = run_.experiment.electrodes.size() + run_.experiment.leads.size();
    for (std::size_t k = 0; k < segment.times.size(); ++k) {
      run_.recorder.add_row("ecg_sample", {segment.times[k], static_cast<double>(beat)},
                            on_root(std::span(segment.potentials).subspan(k * channels, channels)));
    }
    if (!segment.t_wave_alternans.empty() && beat != spoilt_)
      pending_[beat] = segment.t_wave_alternans;
    release(beat - 1);
  }

  // On a long cable, the T wave during a beat is also that of the waves before it.
  void take_beat(const BeatView& view, const Step& /*step*/) override {
    finished_ = view.beat;
    const std::span<const double> activation =
        model_.field(run_.experiment.model->outputs.activation);
    double end = 0;  // [ms] after the beat's start
    for (std::size_t k = 0; k < view.apd.size(); ++k)
      end = std::fmax(end, activation[k] + view.apd[k]);
    end = domain().ranks().max(end);
    const double wait = model_.timing().wait;
    const auto outlived = static_cast<std::int64_t>(wait > 0 ? end / wait : 0);
    if (run_.tracker.blocks().has_no_gaps_since(view.beat - outlived)) return;
    spoilt_ = view.beat;
    if (pending_.contains(spoilt_)) std::ranges::fill(pending_[spoilt_], undefined);
  }

  void finish(bool /*is_complete*/) override { release(run_.schedule.paced()); }

  void save(State& state) const override {
    ecg_.save(state);
    state.counters["ecg_finished"] = finished_;
    state.counters["ecg_spoilt"] = spoilt_;
    for (const auto& [beat, sizes] : pending_)
      state.numbers[pending_prefix + std::to_string(beat)] = sizes;
  }

  void restore(const State& state) override {
    ecg_.restore(state);
    finished_ = state.counter_or("ecg_finished", 0);
    spoilt_ = state.counter_or("ecg_spoilt", 0);
    for (const auto& [beat, sizes] : state.part(pending_prefix).numbers)
      pending_[std::stoll(beat)] = sizes;
  }

 private:
  static constexpr const char* pending_prefix = "ecg_held_";

  /// The electrodes' values, and those of any leads.
  std::vector<std::span<const double>> on_root(std::span<const double> channels) const {
    const std::size_t electrodes = run_.experiment.electrodes.size();
    std::vector parts = {channels.first(electrodes)};
    if (channels.size() > electrodes) parts.push_back(channels.subspan(electrodes));
    if (!is_root()) parts.assign(parts.size(), {});
    return parts;
  }

  /// Records the T-wave alternans of the finished beats up to this one.
  void release(std::int64_t beat) {
    while (!pending_.empty() && pending_.begin()->first <= std::min(beat, finished_)) {
      const auto oldest = pending_.extract(pending_.begin());
      run_.recorder.add_row("ecg_beat", {static_cast<double>(oldest.key())},
                            on_root(oldest.mapped()));
    }
  }

  const TimedModel& model_ = dynamic_cast<const TimedModel&>(run_.model);
  analysis::PseudoEcg ecg_{domain(), run_.experiment.electrodes, run_.experiment.leads};
  // Gated samples have the same times in each beat, so that equal T waves give no difference.
  TraceListener listener_{.interval = analysis::PseudoEcg::interval,
                          .receive =
                              [this](double time, const auto& variables) {
                                ecg_.sample(time, variables.front(), model_.links());
                              },
                          .is_gated = true};
  std::map<std::int64_t, std::vector<double>> pending_;  // by beat and channel
  std::int64_t finished_ = 0;
  std::int64_t spoilt_ = 0;  // the latest beat that a block has left with none
};

Measure::RowCounts count_ecg_rows(const Experiment& experiment, const ProtocolTotals& totals) {
  return {{"ecg_sample", totals.duration / analysis::PseudoEcg::interval},
          {"ecg_beat", static_cast<double>(total_beats(experiment))}};
}

}  // namespace

const Measure ecg = {[](const Experiment& experiment) { return !experiment.electrodes.empty(); },
                     make<EcgObserver>, lay_out_ecg, count_ecg_rows};

}  // namespace alternans::measures
