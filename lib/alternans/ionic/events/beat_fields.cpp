#include "alternans/ionic/events/beat_fields.hpp"

#include <algorithm>

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

BeatFields::BeatFields(const Domain& domain, bool has_calcium,
                       const std::vector<std::string>& others)
    : ranks_(domain.ranks()), has_calcium_(has_calcium) {
  std::vector<std::string> names = {"c", "a", "apd", "di", "ca_peak", "activation"};
  names.insert(names.end(), others.begin(), others.end());
  for (const std::string& name : names) {
    std::ranges::fill(fields_.try_emplace(name, domain).first->second.values(), undefined);
  }
}

void BeatFields::take(const Wave& wave, bool is_first) {
  std::vector<double> measured;
  ranks_.collectively([&] {
    if (wave.progress.is_regenerative != 0) measured = wave.measured.read();
  });
  take([&](Measure measure) { return column_of(measured, measure, std::ssize(field("apd"))); },
       is_first);
}

void BeatFields::take(const std::function<std::vector<double>(Measure)>& column, bool is_first) {
  const auto take_measure = [&](const char* name, Measure measure,
                                const char* amplitude = nullptr) {
    Field& field = fields_.at(name);
    const std::span<const double> before = field.values();
    const std::vector<double> now = column(measure);
    if (amplitude != nullptr) {  // the paper's Eqs. (ampc2) and (ampa2)
      std::ranges::transform(now, before, fields_.at(amplitude).values().begin(),
                             [&](double x, double earlier) {
                               return is_first ? undefined : (x - earlier) / (x + earlier);
                             });
    }
    field.assign(now);
  };
  take_measure("activation", Measure::activation);
  take_measure("di", Measure::di);
  take_measure("apd", Measure::apd, "a");
  if (has_calcium_) take_measure("ca_peak", Measure::ca_peak, "c");
}

void BeatFields::save(State& state) const {
  for (const std::string name : {"apd", "ca_peak", "c", "a"}) {
    state.fields[latest_prefix + name].assign(field(name).begin(), field(name).end());
  }
}

void BeatFields::restore(const State& state) {
  for (const std::string name : {"apd", "ca_peak"}) {
    fields_.at(name).assign(state.field(latest_prefix + name));
  }
  for (const std::string name : {"c", "a"}) {  // which only another model starts from
    const auto found = state.fields.find(latest_prefix + name);
    if (found != state.fields.end()) fields_.at(name).assign(found->second);
  }
}

}  // namespace alternans::ionic
