// What a checkpoint of a 15 cm ionic cable costs, with few and with many records already stored.
// It writes in the working directory, so run it on the file system in question.

#include <benchmark/benchmark.h>

#include <cstdlib>

#include "alternans/experiment/clock.hpp"
#include "alternans/experiment/recorder.hpp"
#include "alternans/input/plan.hpp"
#include "alternans/parallel/session.hpp"
#include "alternans/store/checkpoint.hpp"

namespace alternans {
namespace {

void checkpoint_after_records(benchmark::State& timing) {
  std::string folder = "checkpoint-XXXXXX";
  if (::mkdtemp(folder.data()) == nullptr) store::fail_to("create", folder);
  const Communicator self = Communicator::self();
  // The paper's cable, on its grid.
  const char* const text = "{model: ionic, numerics: {front: grid}, protocol: [{beats: 1e6}]}";
  const Experiment experiment = input::Plan::from_text(self, text).experiment(0);
  const Assignment assignment{self, experiment, 0, folder, {}, {}, {}};
  const auto model = experiment.model->create(self, experiment.settings);
  while (!model->next_result()) model->advance(nullptr);

  Recorder recorder(assignment, model->domain());
  const Schedule schedule(experiment);
  Pattern pattern;
  const auto record = [&] {
    ++pattern.beat;
    const Step& step = schedule.present();
    recorder.record(*model, step, schedule.parameters_of(step, pattern.beat), pattern);
  };
  const auto checkpoint = [&] {
    record();
    recorder.publish();
    store::write_checkpoint(model->domain(), folder, {experiment.yaml, "", "", {}},
                            {model->save(), {}});
  };
  while (pattern.beat < timing.range()) record();
  checkpoint();
  checkpoint();  // the second copy of the results catches up

  const Clock::time_point begun = Clock::now();
  while (timing.KeepRunning()) checkpoint();
  timing.counters["percent_of_interval"] = 100 * seconds_since(begun) /
                                           static_cast<double>(timing.iterations()) /
                                           experiment.checkpoint_every;
  timing.counters["results_MB"] =
      static_cast<double>(file_size(assignment.folder / "results.h5")) / 1e6;
  std::filesystem::remove_all(folder);
}

BENCHMARK(checkpoint_after_records)
    ->Arg(10)
    ->Arg(10000)
    ->Iterations(50)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace alternans

int main(int argc, char** argv) {
  const alternans::Session session;
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
