#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "alternans/experiment/measure.hpp"

namespace alternans::measures {
namespace {

/// Tells the user at the end how many of a population's members have failed, and how many are kept.
class MemberNotices final : public Observer {
 public:
  using Observer::Observer;

  void take_beat(const BeatView& /*view*/, const Step& /*step*/) override { has_beat_ = true; }

  void finish(bool is_complete) override {
    if (!is_complete || !has_beat_) return;
    tell_of_failures();
    if (!population_.keep.empty()) tell_of_calibration();
  }

 private:
  std::vector<double> gathered(const std::string& field) const {
    return domain().gather(run_.model.field(field));
  }

  void tell_of_failures() const {
    const std::vector<double> codes = gathered("failure_code");
    const std::vector<double> beats = gathered("failed_beat");
    const auto first = std::ranges::find_if(codes, [](double code) { return code != 0; });
    if (first == codes.end()) return;
    const std::ptrdiff_t row = first - codes.begin();
    run_.supervisor.warn(fmt::format(
        "{} of {} members failed, and summary.csv has each cause. Member {} had this: {}",
        std::ssize(codes) - std::ranges::count(codes, 0), codes.size(), population_.members[row],
        run_.experiment.model->explain_member_failure(*first, beats[row])));
  }

  void tell_of_calibration() const {
    const std::ptrdiff_t kept = std::ranges::count(gathered("kept"), 1);
    std::vector<std::string> verdicts;
    for (const auto& criterion : population_.keep) {
      const Range& range = criterion.second;
      std::vector<double> values = gathered(criterion.first);
      std::erase_if(values, [](double value) { return std::isnan(value); });
      verdicts.push_back(fmt::format(
          "{} have {} from {:g} to {:g} ({})",
          std::ranges::count_if(values, [&](double value) { return range.contains(value); }),
          criterion.first, range.low, range.high,
          values.empty() ? "none has a value"
                         : fmt::format("theirs run from {:.4g} to {:.4g}", std::ranges::min(values),
                                       std::ranges::max(values))));
    }
    if (!is_root()) return;
    const std::string text = fmt::format("population.keep keeps {} of {} members: {}",
                                         kept > 0 ? std::to_string(kept) : "none",
                                         population_.members.size(), fmt::join(verdicts, "; "));
    if (kept > 0) return run_.supervisor.inform(text);
    run_.supervisor.warn(text +
                         ". All results are stored, so choose wider ranges from summary.csv");
  }

  const Population& population_ = *run_.experiment.settings.population;
  bool has_beat_ = false;
};

}  // namespace

const Measure members = {
    [](const Experiment& experiment) { return experiment.settings.grid.is_population; },
    make<MemberNotices>};

}  // namespace alternans::measures
