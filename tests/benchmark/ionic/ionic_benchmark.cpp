// Times a beat of the ionic cable. compare.py and continuum.py run this, and print the ratios.

#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <malloc.h>

#include <fstream>
#include <iostream>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/session.hpp"
#include "ionic/plain_euler.hpp"

namespace {

double messages_sent = 0;
double bytes_sent = 0;

}  // namespace

#undef MPI_Isend  // PETSc's logging wraps it

// MPI's profiling interface lets the benchmark count what the stepper sends.
extern "C" int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag,
                         MPI_Comm ranks, MPI_Request* request) {
  int size = 0;
  PMPI_Type_size(type, &size);
  messages_sent += 1;
  bytes_sent += static_cast<double>(count) * size;
  return PMPI_Isend(data, count, type, to, tag, ranks, request);
}

namespace alternans::ionic {
namespace {

constexpr int parts_of_a_run = 10;

/// On the paper's grid, which the codes that it is compared with have too.
Cells paper_cable(double length) {
  return Cells{length, {{"bcl", 330}, {"u", 10}, {"tau_j_scale", 9}}}.on_grid();
}

double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

// getrusage() would include the peak of the process that started this one.
double peak_resident_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return 1024 * kilobytes;
}

/// [s] The mean beat in the fastest part of a run. On a shared host the other parts are slowed, and
/// parts of the same duration give every cable the same chance of a quiet moment.
double fastest_beat(const std::vector<double>& times) {
  const std::size_t beats = std::max<std::size_t>((times.size() - 1) / parts_of_a_run, 1);
  double fastest = infinity;
  for (std::size_t first = 0; first + beats < times.size(); first += beats) {
    fastest = std::min(fastest, times[first + beats] - times[first]);
  }
  return fastest / static_cast<double>(beats);
}

void report(benchmark::State& state, const Errors& worst) {
  state.counters["activation"] = worst.activation;
  state.counters["apd"] = worst.apd;
  state.counters["ca_peak"] = worst.ca_peak;
}

void time_beats(benchmark::State& state, const Cells& cells,
                const Communicator& ranks = Communicator::world()) {
  const double heap_before = heap_bytes();
  const auto model = cells.create(ranks);
  // Until the waves fill the cable.
  for (bool filled = state.max_iterations == 1; !filled;) {
    model->advance(nullptr);
    while (const auto beat = model->next_result()) filled = *beat >= 4;
  }
  messages_sent = bytes_sent = 0;
  MPI_Barrier(MPI_COMM_WORLD);
  std::vector<double> times = {MPI_Wtime()};
  for ([[maybe_unused]] auto beat : state) {
    model->advance(nullptr);
    while (model->next_result()) benchmark::DoNotOptimize(model->field("c").data());
    MPI_Barrier(MPI_COMM_WORLD);
    times.push_back(MPI_Wtime());
  }
  state.counters["fastest"] = 1000 * fastest_beat(times);
  state.counters["heap"] = heap_bytes() - heap_before;
  state.counters["resident"] = peak_resident_bytes();
  state.counters["messages"] = {messages_sent, benchmark::Counter::kAvgIterations};
  state.counters["bytes"] = {bytes_sent, benchmark::Counter::kAvgIterations};
  state.SetLabel(model->method());
}

template <class Body>
void add(const std::string& name, int beats, Body body) {
  benchmark::RegisterBenchmark(name.c_str(), body)
      ->Iterations(beats)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

/// Its time on 15 cm, and its errors on the reference cable.
void add_side(const std::string& name, int beats, const std::string& key,
              const OptionValue& value) {
  add("time/" + name, beats, [=](benchmark::State& state) {
    try {
      time_beats(state, paper_cable(15).with(key, value));
    } catch (const InputError& error) {
      state.SkipWithError(error.what());
    }
  });
  add("error/" + name, 1, [=](benchmark::State& state) {
    try {
      for ([[maybe_unused]] auto once : state) {
        report(state, reference_errors(pace(reference_cable.with(key, value), reference_beats)));
      }
    } catch (const InputError& error) {
      state.SkipWithError(error.what());
    }
  });
}

/// The same, with the errors in the continuum.
void add_continuum_side(const std::string& front, double dx, int beats) {
  const std::string name = fmt::format("{}_{}", front, dx);
  add("continuum_time/" + name, beats, [=](benchmark::State& state) {
    time_beats(state, paper_cable(15).spaced(dx).with("numerics.front", front));
  });
  add("continuum_error/" + name, 1, [=](benchmark::State& state) {
    const Cells cable = continuum_cable.spaced(dx).with("numerics.front", front);
    for ([[maybe_unused]] auto once : state) {
      report(state, continuum_errors(pace(cable, continuum_beats), dx));
    }
  });
}

void add_all() {
  add("time/euler", 1, [](benchmark::State& state) {
    PlainEuler cable(15, 330, 10, 9);
    for ([[maybe_unused]] auto beat : state) cable.pace();
    benchmark::DoNotOptimize(cable.beats());
  });
  add("error/euler", 1, [](benchmark::State& state) {
    PlainEuler cable(2, 330, 9, 9);
    for ([[maybe_unused]] auto once : state) {
      for (std::size_t beat = 0; beat < reference_beats; ++beat) cable.pace();
    }
    report(state, reference_errors(cable.beats()));
  });
  add_side("default", 100, "numerics.refine", 1.0);
  add_side("avx2", 30, "numerics.instructions", "avx2");
  add_side("portable", 5, "numerics.instructions", "portable");
  add_side("refine_2", 30, "numerics.refine", 2.0);
  add_side("uniform", 1, "numerics.stepper", "uniform");
  for (const int length : {15, 60, 150, 600}) {
    add("length/" + std::to_string(length) + "cm", parts_of_a_run * 600 / length,
        [=](benchmark::State& state) { time_beats(state, paper_cable(length)); });
    add("resolved/" + std::to_string(length) + "cm", parts_of_a_run * 600 / length,
        [=](benchmark::State& state) { time_beats(state, paper_cable(length).resolved()); });
  }
  for (const auto& [dx, beats] :
       {std::pair{0.02, 200}, {0.01, 100}, {0.005, 20}, {0.0025, 4}, {0.00125, 2}}) {
    add_continuum_side("grid", dx, beats);
  }
  for (const double dx : {0.02, 0.01}) add_continuum_side("resolved", dx, 100);
  // Half of 60 cm on each rank, with no messages: the best that the machine could give two ranks.
  add("unjoined/30cm", parts_of_a_run * 10,
      [](benchmark::State& state) { time_beats(state, paper_cable(30), Communicator::self()); });
  for (const char* name : {"u", "tau_j_scale", "g_k1"}) {
    add(std::string("varying/") + name, parts_of_a_run * 10, [=](benchmark::State& state) {
      Cells cells = paper_cable(15);
      cells.heterogeneity[name] = [](double nominal, std::int64_t, const Place&) {
        return nominal;
      };
      time_beats(state, cells);
    });
  }
}

}  // namespace
}  // namespace alternans::ionic

int main(int argc, char** argv) {
  try {
    const alternans::Session session;
    if (!alternans::Communicator::world().is_root()) std::cout.rdbuf(nullptr);
    benchmark::Initialize(&argc, argv);
    alternans::ionic::add_all();
    benchmark::RunSpecifiedBenchmarks();
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
  return 0;
}
