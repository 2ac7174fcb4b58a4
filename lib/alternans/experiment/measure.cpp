#include "alternans/experiment/measure.hpp"

namespace alternans {

std::vector<Measure> measures_of(const Experiment& experiment) {
  std::vector all = {measures::traces,
                     measures::ecg,
                     measures::excitation,
                     measures::block_notices,
                     measures::afterdepolarisations,
                     measures::members,
                     measures::steadiness};
  std::erase_if(all, [&](const Measure& measure) { return !measure.applies(experiment); });
  return all;
}

}  // namespace alternans
