#include "input/fixtures.hpp"

namespace alternans::input {
namespace {

TEST(Examples, AllPassTheCheckAndSayWhatTheyShow) {
  int inputs = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(ALTERNANS_INPUT_FOLDER)) {
    if (entry.path().extension() != ".yaml") continue;
    ++inputs;
    // An import needs Python, and takes long. The tests of the command line run those examples.
    if (entry.path().stem() == "imported_cell" || entry.path().parent_path().stem() == "population")
      continue;
    EXPECT_EQ(refusal_by([&] { Plan::load(Communicator::self(), entry.path()); }), "accepted");
    EXPECT_EQ(std::ifstream(entry.path()).get(), '#') << entry.path();
  }
  EXPECT_GT(inputs, 0);
}

}  // namespace
}  // namespace alternans::input
