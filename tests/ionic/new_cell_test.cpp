#include "alternans/ionic/cells/cell_model.hpp"
#include "ionic/assertions.hpp"

namespace alternans::ionic {

namespace toy {
CompiledCell compiled();
}

namespace {

TEST(NewCell, TheManualsExampleConductsAndMeetsTheContract) {
  const CellModel cell = built_in_cell("toy", toy::compiled(), {});
  const ModelDescription description = describe(cell);
  ModelSettings settings = description.default_settings({26, 0.02});
  settings.parameters.at("bcl") = 500;
  settings.options.at("numerics.front") = "grid";  // as the uniform stepper has
  const auto beats = pace(*timed(description.create(Communicator::self(), settings)), 2);
  settings.options.at("numerics.stepper") = "uniform";
  const auto truth = pace(*timed(description.create(Communicator::self(), settings)), 2);
  EXPECT_TRUE(meets_contract(errors(beats, truth, settings.grid.dx)));
  EXPECT_GT(beats[1].at("activation").back(), 5);
  EXPECT_GT(beats[1].at("apd").back(), 50);
}

}  // namespace
}  // namespace alternans::ionic
