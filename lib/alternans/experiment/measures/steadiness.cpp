#include <algorithm>
#include <cmath>
#include <vector>

#include "alternans/experiment/measure.hpp"

namespace alternans::measures {
namespace {

/// Tests `until_steady` on every tenth beat of a step, against the beat two before it and for
/// drift.
class SteadinessTest final : public Observer {
 public:
  using Observer::Observer;

  void take_beat(const BeatView& view, const Step& step) override {
    if (&step == &run_.schedule.present() && passes(view, step)) run_.schedule.end_step();
  }

  void save(State& state) const override {
    drift_.save(state);
    if (!is_waiting_) return;
    state.fields["steady_c"] = c_;
    state.fields["steady_a"] = a_;
  }

  void restore(const State& state) override {
    drift_.restore(state);
    is_waiting_ = state.fields.contains("steady_c");
    if (!is_waiting_) return;
    c_ = state.field("steady_c");
    a_ = state.field("steady_a");
  }

 private:
  /// c and a say nothing of blocked tissue, so no step with a recent block passes. A population's
  /// failed members do not count.
  bool passes(const BeatView& view, const Step& step) {
    const Communicator& ranks = domain().ranks();
    constexpr std::int64_t period = 10;
    if (!step.until_steady) return false;
    if (view.beat == step.first_beat) drift_.forget();
    drift_.observe(ranks, view, *step.until_steady);
    const std::int64_t phase = (view.beat - step.first_beat + 1) % period;
    if (phase == period - 2) {
      c_.assign(view.c.begin(), view.c.end());
      a_.assign(view.a.begin(), view.a.end());
      is_waiting_ = true;
    }
    if (phase != 0 || !is_waiting_) return false;
    is_waiting_ = false;
    if (!run_.tracker.blocks().has_no_gaps_since(view.beat - period + 1) || !drift_.passes(view))
      return false;
    const auto is_near = [limit = *step.until_steady](double now, double before) {
      return std::abs(now - before) <= limit || (std::isnan(now) && std::isnan(before));
    };
    return !ranks.any(!std::equal(view.c.begin(), view.c.end(), c_.begin(), is_near) ||
                      !std::equal(view.a.begin(), view.a.end(), a_.begin(), is_near));
  }

  std::vector<double> c_;
  std::vector<double> a_;
  bool is_waiting_ = false;
  analysis::DriftTest drift_{"steady_drift_"};
};

}  // namespace

const Measure steadiness = {may_settle_early, make<SteadinessTest>};

}  // namespace alternans::measures
