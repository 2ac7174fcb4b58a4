#include "alternans/ionic/events/format_1.hpp"

#include <cmath>
#include <string>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/events/wave.hpp"

// Slot 0 of the old state is the beat that was handed over last, and the others are in flight.
// `beat_ages` run from each one's stimulus to the latest, from which `rise_time` counts too.
namespace alternans::ionic {
namespace {

class OldEvents {
 public:
  explicit OldEvents(const State& old)
      : old_(old),
        cells_(std::ssize(old.field("fired"))),
        log_(cells_),
        ongoing_(cells_),
        last_repolarisation_(cells_, undefined),
        last_activation_(cells_, undefined),
        last_apd_(cells_, undefined) {
    for (std::size_t slot = 0; slot < slots(); ++slot) read_slot(slot);
  }

  void save(State& state) {
    std::vector<double>& phase = state.fields["phase"];
    std::vector<double>& above_since = state.fields["above_since"];
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      phase.push_back(phase_of(cell));
      above_since.push_back(ongoing_[cell].activation);
    }
    state.fields["last_repolarisation"] = last_repolarisation_;
    state.fields["last_activation"] = last_activation_;
    state.fields["last_apd"] = last_apd_;
    save_each(ongoing_, "ongoing_", state);
    log_.deepen(static_cast<std::int64_t>(slots()));
    log_.save(state);
    for (std::size_t slot = 1; slot < slots(); ++slot) {
      save_wave({age(slot), {}, Spool(nullptr)}, cells_, state);
    }
    // The pulses were the run's own.
    std::erase_if(state.numbers,
                  [](const auto& list) { return list.first.starts_with("wave_pulse"); });
  }

 private:
  std::size_t slots() const { return old_.list("beat_ages").size(); }
  double latest_bcl() const { return old_.list("beat_bcls").back(); }
  /// [ms] from a slot's stimulus to the present.
  double age(std::size_t slot) const {
    if (slot > 0) return old_.list("beat_ages")[slot] + latest_bcl();
    return old_.list("beat_bcls").front() + (slots() > 1 ? age(1) : 0);
  }

  void read_slot(std::size_t slot) {
    const std::vector<double>& activations = old_.field("activation_" + std::to_string(slot));
    const std::vector<double>& apds = old_.field("apd_" + std::to_string(slot));
    const std::vector<double>& peaks = old_.field("ca_peak_" + std::to_string(slot));
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      if (std::isnan(activations[cell])) continue;
      const double activation = activations[cell] - age(slot);
      const ActionPotential potential{activation,
                                      activation,
                                      activation + apds[cell],
                                      activation - last_repolarisation_[cell],
                                      peaks[cell],
                                      ActionPotential::regenerative};
      if (std::isnan(apds[cell])) {
        ongoing_[cell] = potential;
        continue;
      }
      last_repolarisation_[cell] = potential.repolarisation;
      last_activation_[cell] = activation;
      last_apd_[cell] = apds[cell];
      if (slot > 0) log_.add(cell, potential);
    }
  }

  Detector::Phase phase_of(std::ptrdiff_t cell) {
    ActionPotential& ongoing = ongoing_[cell];
    // A point that has fired more often than it was paced had no slot for that.
    const auto paced = old_.counter("oldest_beat") + static_cast<std::int64_t>(slots()) - 2;
    if (std::llround(old_.field("fired")[cell]) > paced) {
      const double lately = -latest_bcl() / 2;
      log_.add(cell, {lately, lately, lately});
    }
    if (!std::isnan(ongoing.firing)) return Detector::excited;
    ongoing.activation = old_.field("rise_time")[cell] - latest_bcl();
    ongoing.diastolic_interval = ongoing.activation - last_repolarisation_[cell];
    return std::isnan(ongoing.activation) ? Detector::resting : Detector::rising;
  }

  const State& old_;
  std::ptrdiff_t cells_;
  EventLog log_;
  std::vector<ActionPotential> ongoing_;
  std::vector<double> last_repolarisation_;
  std::vector<double> last_activation_;
  std::vector<double> last_apd_;
};

}  // namespace

bool is_format_1(const State& state) {
  return state.fields.contains("fired");
}

State migrate_format_1(const State& old) {
  State state = old;
  state.fields.erase("fired");
  state.fields["latest_apd"] = old.field("apd_0");
  state.fields["latest_ca_peak"] = old.field("ca_peak_0");
  if (old.fields.contains("alert")) state.fields["refinement_timer"] = old.field("alert");
  OldEvents(old).save(state);
  return state;
}

}  // namespace alternans::ionic
