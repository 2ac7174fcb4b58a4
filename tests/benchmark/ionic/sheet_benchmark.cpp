// Times sheets and slabs, on two ranks. The two sides of each ratio take turns, so that a shared
// host slows them alike. jobs/benchmark.sh --sheets runs this.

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

Cells paced_slab(double width, double height, double depth) {
  return paced_sheet(width).slab(height, depth, Region{{0, 0.2}, {0, 0.2}, {0, 0.2}});
}

Cells with_rotating_fibres(Cells cells) {
  cells.parameters.insert({{"diffusion", 1e-3},
                           {"diffusion_across", 2.5e-4},
                           {"fibre_angle", 60},
                           {"fibre_rotation", -120}});
  return cells;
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
  pace_beats(cells.axes == 3 ? 1 : 3);
  return [=] { pace_beats(count); };
}

Work spiral_on(const Communicator& ranks, const Cells& cells) {
  const std::shared_ptr<TimedModel> model = cells.create(ranks);
  std::vector<Beat> beats;
  start_spiral(*model, cells, beats);
  model->rest(100, nullptr);
  // The spiral drifts, and in time would leave the sheet. So the same 165 ms are taken twice.
  return [model, start = model->save()] {
    for (int half = 0; half < 2; ++half) {
      model->restore(start);
      model->rest(165, nullptr);
      // One census can miss a tip, so this looks at those of the last turn.
      const std::vector<TipCensus> censuses = model->take_excitation(false).censuses;
      if (std::ranges::all_of(std::span(censuses).last(8),
                              [](const TipCensus& census) { return census.tips.empty(); }))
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

Work spiral_alone(const Cells& cells) {
  return alone([&](const Communicator& self) { return spiral_on(self, cells); });
}

void compare_with_grid() {
  const auto compare = [](const char* name, int rounds, const auto& make, const Cells& cells) {
    const auto times = take_turns(rounds, {make(cells.resolved()), make(cells.on_grid())});
    print_ratio(name, 1, times[0], times[1]);
  };
  const auto beat = [](const Cells& cells) { return beats_alone(cells); };
  std::cout << "330 ms with a resolved front, times the cost on the grid\n";
  compare("3 x 3 cm from a corner", 12, beat, paced_sheet(3));
  compare("with a spiral", 2, spiral_alone, spiral_sheet(3));
  compare("1 x 1 x 0.3 cm", 2, beat, paced_slab(1, 1, 0.3));
  compare("with rotating fibres", 2, beat, with_rotating_fibres(paced_slab(1, 1, 0.3)));
}

void compare_with_euler() {
  // Every step of it costs the same, so a hundredth of a beat will do.
  const Work euler = alone([](const Communicator&) -> Work {
    const auto sheet = std::make_shared<PlainEuler>(3, 3.3, 10, 9);
    sheet->make_square();
    return [sheet] { sheet->pace(0); };
  });
  const auto times =
      take_turns(12, {euler, beats_alone(paced_sheet(3).on_grid()), spiral_alone(spiral_sheet(3))});
  std::cout << "330 ms of 3 x 3 cm on the grid, times as fast as scalar forward Euler\n";
  print_ratio("paced from a corner", 100, times[0], times[1]);
  print_ratio("with a spiral", 100, times[0], times[2]);
}

void compare_sizes(const char* name, const Cells& one, const Cells& ten) {
  std::array<double, 3> heaps = {heap_in_use()};
  const Work small = beats_alone(one, 10);
  heaps[1] = heap_in_use();
  const Work large = beats_alone(ten);
  heaps[2] = heap_in_use();
  const auto times = take_turns(2, {small, large});
  std::cout << fmt::format("{:.3g} times the points of {}, times the cost\n",
                           static_cast<double>(ten.settings().grid.points) /
                               static_cast<double>(one.settings().grid.points),
                           name);
  print_ratio("time", 10, times[1], times[0]);
  std::cout << fmt::format("  {:<22} {:8.3g}            (over {:.0f} MB)\n", "heap",
                           (heaps[2] - heaps[1]) / (heaps[1] - heaps[0]),
                           (heaps[1] - heaps[0]) / 1e6);
}

/// [s] Of a message between the first two ranks. On a virtual machine it changes from run to run.
double latency() {
  constexpr int trips = 20000;
  const int rank = Communicator::world().rank();
  const double start = MPI_Wtime();
  for (int trip = 0, word = 0; rank < 2 && trip < trips; ++trip) {
    MPI_Sendrecv_replace(&word, 1, MPI_INT, 1 - rank, 0, 1 - rank, 0, MPI_COMM_WORLD,
                         MPI_STATUS_IGNORE);
  }
  return (MPI_Wtime() - start) / trips;
}

/// `part` is one rank's share of the tissue. Such parts send no messages, and so show the most that
/// the host could give.
void compare_ranks(const char* name, int rounds, const Cells& cells, const Cells& part) {
  const Communicator world = Communicator::world();
  const Work own = beats_on(Communicator::self(), part);
  const Work unjoined = [&] {
    own();
    world.barrier();
  };
  const auto times = take_turns(rounds, {beats_alone(cells), beats_on(world, cells), unjoined});
  print_ratio(name, 1, times[0], times[1]);
  std::cout << fmt::format("    {:<20} {:8.2f} us\n", "a message", 1e6 * latency());
  print_ratio("  in unjoined parts", 1, times[0], times[2]);
}

void compare_ranks() {
  const Communicator world = Communicator::world();
  const double share = 1.0 / world.size();
  const Cells strip = paced_sheet(3, std::nullopt);
  std::cout << fmt::format("{} ranks, times as fast as one\n", world.size());
  compare_ranks("sheet from an edge", 8, strip, strip.sheet(3 * share));
  compare_ranks("sheet from a corner", 8, paced_sheet(3), paced_sheet(3).sheet(3 * share, corner));
  compare_ranks("slab from a corner", 3, paced_slab(1, 0.8, 0.1), paced_slab(1, 0.8 * share, 0.1));
  const Cells spiral = spiral_sheet(3).resolved();
  const auto times = take_turns(2, {spiral_alone(spiral), spiral_on(world, spiral)});
  print_ratio("sheet with a spiral", 1, times[0], times[1]);
}

/// What the cable would cost as tiles. Four rows fill them.
void compare_with_cable() {
  Cells cable = paced_sheet(15).on_grid();
  cable.axes = 1;
  cable.height = 0;
  cable.region.reset();
  const auto times = take_turns(12, {beats_alone(cable, 10), beats_alone(cable.sheet(0), 10),
                                     beats_alone(cable.sheet(0.06), 10)});
  std::cout << "A cell of a sheet of 15 cm, times the cost of a cable's\n";
  print_ratio("with one row", 1, times[1], times[0]);
  print_ratio("with four rows", 0.25, times[2], times[0]);
}

}  // namespace
}  // namespace alternans::ionic

int main(int argc, char** argv) {
  using namespace alternans::ionic;
  const alternans::Session session;  // which would wait for the other ranks after an error
  try {
    if (!alternans::Communicator::world().is_root()) std::cout.rdbuf(nullptr);
    const std::string wanted = argc > 1 ? argv[1] : "all";
    std::cout << std::unitbuf << fmt::format("{:>33} {:>8}\n", "best", "mean");
    if (wanted == "all" || wanted == "grid") compare_with_grid();
    if (wanted == "all" || wanted == "euler") compare_with_euler();
    if (wanted == "all" || wanted == "size") {
      compare_sizes("3 x 3 cm", paced_sheet(3), paced_sheet(3 * std::sqrt(10)));
      compare_sizes("0.5 x 0.4 x 0.1 cm", paced_slab(0.5, 0.4, 0.1), paced_slab(1.1, 0.88, 0.24));
    }
    if (wanted == "all" || wanted == "cable") compare_with_cable();
    if (wanted == "all" || wanted == "ranks") compare_ranks();
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  return 0;
}
