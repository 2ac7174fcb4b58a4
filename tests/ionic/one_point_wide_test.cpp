// Tissue that is one point wide must judge each hard rhythm as the cable does.

#include <fmt/format.h>

#include "ionic/assertions.hpp"

namespace alternans::ionic {
namespace {

struct Rhythm {
  const char* name;
  Cells cable;
  std::size_t beats;
  bool has_ectopic_beat = false;  // from the far end, before the first stimulus
};

/// From this point on, the parameter has another value.
Cells changed_from(Cells cells, std::int64_t first, const std::string& name, double value) {
  cells.heterogeneity[name] = [=](double nominal, std::int64_t point, const Place&) {
    return point < first ? nominal : value;
  };
  return cells;
}

/// What became of each beat, and then any failure.
std::vector<std::string> verdicts(const Rhythm& rhythm, const Cells& cells) {
  const auto model = cells.create(Communicator::world());
  if (rhythm.has_ectopic_beat) {
    State state = cells.create()->save();
    std::fill_n(state.fields.at("v").rbegin(), 10, -40);
    model->restore(local_part(state, model->domain()));
    model->rest(20, nullptr);
  }
  std::vector<std::string> found;
  try {
    for (std::size_t paced = 0; found.size() < rhythm.beats; ++paced) {
      paced < rhythm.beats ? model->advance(nullptr) : model->wait();
      while (model->next_result()) {
        const Conduction conduction = model->conduction();
        const auto count = [&](const char* field) {
          return std::ranges::count_if(whole_field(model->domain(), model->field(field)),
                                       [](double value) { return !std::isnan(value); });
        };
        found.push_back(fmt::format("{} reached, {} with an APD, {} extra, interrupted: {}",
                                    count("activation"), count("apd"), conduction.extra_activations,
                                    conduction.is_interrupted));
      }
    }
  } catch (const SimulationFailure& failure) {
    found.push_back(
        fmt::format("failure {} at beat {}", static_cast<int>(failure.kind()), failure.beat()));
  }
  return found;
}

TEST(OnePointWideOnRanks, GivesTheCablesVerdicts) {
  const std::vector<Rhythm> rhythms = {
      {"a weak stimulus", Cells{1}.with("stimulus.amplitude", 22.0), 2},
      {"a passive response", {0.6, {{"g_na", 0}, {"p_ca", 0}}}, 2},
      {"2:1 at the stimulus", {0.5, {{"bcl", 150}}}, 6},
      {"a stimulus on the plateau", {0.4, {{"bcl", 80}}}, 4},
      {"a plateau that stimuli hold up", {0.4, {{"bcl", 40}}}, 4},
      {"waves that die on the way", changed_from({1.4, {{"bcl", 280}}}, 40, "tau_f", 150), 4},
      {"block with waves in flight", changed_from({14, {{"bcl", 300}}}, 75, "tau_f", 150), 4},
      {"dead tissue", changed_from(changed_from({1}, 30, "g_na", 0), 30, "p_ca", 0), 2},
      {"a rest above the threshold", {0.4, {{"k_o", 12}}}, 3},
      {"a notch", Cells{0.6, {}, {}, 0.02, "fox"}.with("measure.threshold", -10.0), 2},
      {"a wave from elsewhere", {3, {{"bcl", 600}}}, 2, true}};
  for (const Rhythm& rhythm : rhythms) {
    for (const auto& [on_block, front] :
         {std::pair{"stop", "grid"}, {"continue", "grid"}, {"continue", "resolved"}}) {
      const Cells cable = rhythm.cable.with("numerics.front", front).with("on_block", on_block);
      Cells upright = cable.slab(0, cable.length, Region{{}, {}, {0, 0.1}});
      upright.length = 0;
      const std::vector<std::string> expected = verdicts(rhythm, cable);
      EXPECT_EQ(verdicts(rhythm, cable.sheet(0)), expected) << rhythm.name << ", " << on_block;
      EXPECT_EQ(verdicts(rhythm, upright), expected) << rhythm.name << ", " << on_block;
    }
  }
}

}  // namespace
}  // namespace alternans::ionic
