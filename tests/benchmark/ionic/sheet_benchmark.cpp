// Times sheets, on two ranks. The two sides of each ratio take turns, so that a shared host slows
// them alike. jobs/benchmark.sh --sheets runs this.

#include <fmt/format.h>
#include <malloc.h>

#include <chrono>
#include <iostream>
#include <thread>

#include "alternans/parallel/session.hpp"
#include "ionic/plain_euler.hpp"
#include "ionic/spiral.hpp"

namespace alternans::ionic {
namespace {

using Work = std::function<void()>;

Cells paced_sheet(double side, std::optional<Region> region = corner) {
  return Cells{side, {{"bcl", 330}, {"u", 10}, {"tau_j_scale", 9}}}.sheet(side, region);
}

double heap_in_use() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// A rank that spun while it waited could slow the other.
void meet_asleep() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

/// [s] Over the rounds. The best is that of the host's quietest moment.
struct Timing {
  double mean = 0;
  double best = infinity;
};

std::vector<Timing> take_turns(int rounds, const std::vector<Work>& works) {
  std::vector<Timing> timings(works.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < works.size(); ++k) {
      meet_asleep();
      const double start = MPI_Wtime();
      works[k]();
      const double seconds = MPI_Wtime() - start;
      timings[k] = {timings[k].mean + seconds / rounds, std::min(timings[k].best, seconds)};
    }
  }
  return timings;
}

void print_ratio(const char* name, double factor, const Timing& over, const Timing& under) {
  std::cout << fmt::format("  {:<22} {:8.3g} {:8.3g}   ({:.3g} s over {:.3g} s)\n", name,
                           factor * over.best / under.best, factor * over.mean / under.mean,
                           factor * over.best, under.best);
}

/// Paces this many beats at each call, once waves fill the tissue.
Work beats_on(const Communicator& ranks, const Cells& cells, int count = 1) {
  const std::shared_ptr<TimedModel> model = cells.create(ranks);
  const auto pace_beats = [model](int beats) {
    for (int beat = 0; beat < beats; ++beat) {
      model->advance(nullptr);
      while (model->next_result()) continue;
    }
  };
  pace_beats(3);
  return [=] { pace_beats(count); };
}

Work spiral_on(const Communicator& ranks) {
  const Cells cells = spiral_sheet(3);
  const std::shared_ptr<TimedModel> model = cells.create(ranks);
  std::vector<Beat> beats;
  start_spiral(*model, cells, beats);
  model->rest(330, nullptr);
  // The spiral drifts, and in time would leave the sheet.
  return [model, start = model->save()] {
    model->restore(start);
    model->rest(330, nullptr);
    if (model->take_excitation(false).censuses.back().tips.empty()) {
      throw std::runtime_error("the spiral has died");
    }
  };
}

/// The root's work, while the other ranks sleep.
Work alone(const std::function<Work(const Communicator&)>& make) {
  const bool is_root = Communicator::world().is_root();
  Work work = is_root ? make(Communicator::self()) : [] {};
  meet_asleep();
  return work;
}

Work beats_alone(const Cells& cells, int count = 1) {
  return alone([&](const Communicator& self) { return beats_on(self, cells, count); });
}

void compare_with_euler() {
  // Every step of it costs the same, so a hundredth of a beat will do.
  const Work euler = alone([](const Communicator&) -> Work {
    const auto sheet = std::make_shared<PlainEuler>(3, 3.3, 10, 9);
    sheet->make_square();
    return [sheet] { sheet->pace(0); };
  });
  const auto times = take_turns(12, {euler, beats_alone(paced_sheet(3)), alone(spiral_on)});
  std::cout << "330 ms of 3 x 3 cm, times as fast as scalar forward Euler\n";
  print_ratio("paced from a corner", 100, times[0], times[1]);
  print_ratio("with a spiral", 100, times[0], times[2]);
}

void compare_areas() {
  std::array<double, 3> heaps = {heap_in_use()};
  const Work small = beats_alone(paced_sheet(3), 10);
  heaps[1] = heap_in_use();
  const Work large = beats_alone(paced_sheet(3 * std::sqrt(10)));
  heaps[2] = heap_in_use();
  const auto times = take_turns(8, {small, large});
  std::cout << "Ten times the area, times the cost\n";
  print_ratio("time", 10, times[1], times[0]);
  std::cout << fmt::format("  {:<22} {:8.3g}            (over {:.0f} MB)\n", "heap",
                           (heaps[2] - heaps[1]) / (heaps[1] - heaps[0]),
                           (heaps[1] - heaps[0]) / 1e6);
}

void compare_ranks() {
  const Communicator world = Communicator::world();
  const Cells strip = paced_sheet(3, std::nullopt);
  // These send no messages, and show the most that the host could give.
  const Work part = beats_on(Communicator::self(), strip.sheet(3.0 / world.size()));
  const Work unjoined = [&] {
    part();
    world.barrier();
  };
  const auto times = take_turns(
      20, {beats_alone(strip), beats_on(world, strip), unjoined, beats_alone(paced_sheet(3)),
           beats_on(world, paced_sheet(3)), alone(spiral_on), spiral_on(world)});
  std::cout << fmt::format("3 x 3 cm on {} ranks, times as fast as on one\n", world.size());
  print_ratio("paced from an edge", 1, times[0], times[1]);
  print_ratio("the same, unjoined", 1, times[0], times[2]);
  print_ratio("paced from a corner", 1, times[3], times[4]);
  print_ratio("with a spiral", 1, times[5], times[6]);
}

}  // namespace
}  // namespace alternans::ionic

int main(int argc, char** argv) {
  using namespace alternans::ionic;
  try {
    const alternans::Session session;
    if (!alternans::Communicator::world().is_root()) std::cout.rdbuf(nullptr);
    const std::string wanted = argc > 1 ? argv[1] : "all";
    std::cout << fmt::format("{:>33} {:>8}\n", "best", "mean");
    if (wanted == "all" || wanted == "euler") compare_with_euler();
    if (wanted == "all" || wanted == "area") compare_areas();
    if (wanted == "all" || wanted == "ranks") compare_ranks();
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  return 0;
}
