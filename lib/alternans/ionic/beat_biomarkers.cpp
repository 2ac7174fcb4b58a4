#include "alternans/ionic/beat_biomarkers.hpp"

#include <utility>

#include "alternans/ionic/options.hpp"

namespace alternans::ionic {
namespace {

constexpr const char* meter_prefix = "meter_";

}  // namespace

BeatBiomarkers::BeatBiomarkers(ObservedTissue& tissue, const ModelSettings& settings)
    : tissue_(tissue),
      names_(settings.biomarkers),
      is_always_on_(settings.grid.is_ring || beats_by_itself(settings)) {
  if (names_.empty()) return;
  std::vector<Biomarker> all;
  for (const std::string& name : names_) {
    if (const auto biomarker = find_biomarker(name)) all.push_back(*biomarker);
  }
  tissue_.detector().add_meter(all);
  switch_meter();
}

void BeatBiomarkers::switch_meter() {
  tissue_.detector().set_measuring(is_always_on_ || !wanted_.empty());
}

void BeatBiomarkers::launch(std::int64_t beat) {
  if (wants_next_) wanted_.insert(beat);
  switch_meter();
}

bool BeatBiomarkers::holds_back(std::int64_t beat) {
  if (!is_wanted(beat) || !tissue_.geometry().grid().is_coupled()) return false;
  if (std::exchange(held_, beat) != beat) has_waited_ = false;
  return !has_waited_;
}

std::vector<double> BeatBiomarkers::read(std::ptrdiff_t cell, double activation) const {
  std::vector<double> values = tissue_.detector().meter().read(cell, activation);
  for (std::size_t k = 0; k < values.size() && !tissue_.layout().has_calcium; ++k) {
    if (names_[k].starts_with("ca_")) values[k] = undefined;
  }
  return values;
}

void BeatBiomarkers::retire(std::int64_t beat, double age) {
  wanted_.erase(beat);
  if (tissue_.detector().is_measuring()) tissue_.detector().meter().forget_before(-age);
  switch_meter();
}

void BeatBiomarkers::save(State& state) const {
  if (!tissue_.detector().is_measuring()) return;
  const BiomarkerMeter& meter = tissue_.detector().meter();
  State own;
  meter.save(own, tissue_.geometry().ranks().max(meter.depth()));
  own.numbers["wanted"] = {static_cast<double>(held_), has_waited_ ? 1.0 : 0.0};
  own.numbers["wanted"].insert(own.numbers["wanted"].end(), wanted_.begin(), wanted_.end());
  state.add_part(meter_prefix, tissue_.geometry().to_domain(std::move(own)));
}

void BeatBiomarkers::restore(const State& state) {
  const State own = tissue_.geometry().to_cells(state.part(meter_prefix));
  if (own.numbers.empty()) return;
  const std::vector<double>& numbers = own.list("wanted");
  held_ = std::llround(numbers.at(0));
  has_waited_ = numbers.at(1) != 0;
  wanted_ = {numbers.begin() + 2, numbers.end()};
  switch_meter();
  tissue_.detector().meter().restore(own);
}

}  // namespace alternans::ionic
