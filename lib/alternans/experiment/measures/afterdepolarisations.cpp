#include <fmt/format.h>

#include <algorithm>

#include "alternans/experiment/measure.hpp"

namespace alternans::measures {
namespace {

/// Tells the user of the first measured beat that has each kind.
class AfterdepolarisationNotices final : public Observer {
 public:
  using Observer::Observer;

  void take_beat(const BeatView& view, const Step& /*step*/) override {
    std::erase_if(awaited_, [&](const auto& kind) {
      const std::vector<std::string>& measured = run_.experiment.settings.biomarkers;
      if (std::ranges::count(measured, kind.first) == 0) return true;
      const auto counts = run_.model.field(kind.first);
      if (!domain().ranks().any(std::ranges::any_of(counts, [](double n) { return n > 0; })))
        return false;
      if (is_root()) {
        run_.supervisor.inform(
            fmt::format("beat {} has {} afterdepolarisations, which `{}` counts in each record",
                        view.beat, kind.second, kind.first));
      }
      return true;
    });
  }

 private:
  std::map<std::string, std::string> awaited_ = {{"ead", "early"}, {"dad", "delayed"}};
};

}  // namespace

const Measure afterdepolarisations = {
    [](const Experiment& experiment) { return !experiment.settings.biomarkers.empty(); },
    make<AfterdepolarisationNotices>};

}  // namespace alternans::measures
