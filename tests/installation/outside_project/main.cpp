// A program of a user's own: it steps a model by hand, and then runs the same input into a folder.

#include <alternans/farm/run.hpp>
#include <alternans/parallel/session.hpp>

#include <cmath>
#include <cstdio>
#include <exception>

namespace {

// Without feedback from voltage, a flat profile settles where c^2 = r - 1.
constexpr const char* input = R"(
model: amplitude
cable: {length: 2}
parameters: {r: 1.25, alpha: 0}
initial: {shape: uniform}
protocol: [{beats: 200}]
)";

bool settles_and_runs(const char* folder) {
  const auto ranks = alternans::Communicator::world();
  const auto plan = alternans::input::Plan::from_text(ranks, input);
  const alternans::Experiment experiment = plan.experiment(0);
  const auto model = experiment.model->create(ranks, experiment.settings);
  double c = 0;
  for (int beat = 0; beat < 200; ++beat) {
    model->advance(nullptr);
    while (model->next_result()) c = model->field("c").front();
  }
  std::printf("|c| = %.6f\n", std::abs(c));
  return std::abs(std::abs(c) - 0.5) < 1e-9 &&
         alternans::run(ranks, plan, folder) == alternans::Outcome::finished;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const alternans::Session session;
    return settles_and_runs(argc > 1 ? argv[1] : "results") ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
