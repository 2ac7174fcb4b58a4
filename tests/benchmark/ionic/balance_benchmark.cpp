// Counts how evenly many ranks would share a sheet's work. A tile does the same whichever rank has
// it, so one rank's steps are recorded, and then dealt out. jobs/benchmark.sh --balance runs this.

#include <fmt/format.h>

#include <iostream>
#include <numeric>
#include <set>
#include <utility>

#include "alternans/ionic/geometry/dealing.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/ionic/paced_model.hpp"
#include "alternans/parallel/session.hpp"
#include "ionic/spiral.hpp"

namespace alternans::ionic {
namespace {

/// What the kernels were asked to do.
struct Record {
  static constexpr std::uint8_t front = 0;

  std::vector<std::vector<std::uint8_t>> steps;  // the substeps of each tile, or `front`
  std::size_t tiles = 0;
  std::size_t taken = 0;  // of the latest step's tiles
  double quiet_seconds = 0;
  double front_seconds = 0;
  double upstroke_seconds = 0;  // within those
  int upstrokes = 0;            // in a long step

  void note(std::ptrdiff_t block, int substeps) {
    if (taken++ % tiles == 0) steps.emplace_back(tiles);
    steps.back()[block] = static_cast<std::uint8_t>(substeps);
  }
};

Record record;
CellKernels plain;

std::ptrdiff_t record_quiet(const LongStep& step, Blocks blocks) {
  if (record.tiles == 0) return plain.step_quiet(step, blocks);
  const std::vector levels(step.level + blocks.begin, step.level + blocks.end);
  const double start = MPI_Wtime();
  const std::ptrdiff_t end = plain.step_quiet(step, blocks);
  record.quiet_seconds += MPI_Wtime() - start;
  for (auto block = blocks.begin; block < end; ++block) {
    record.note(block, 1 << levels[block - blocks.begin]);
  }
  return end;
}

void record_front(const FrontStep& step, const FrontTiles& tiles, const Substep& substep,
                  int stage) {
  static double latest = 0;
  if (substep.kind == Substep::start) latest = MPI_Wtime();
  plain.step_tiles(step, tiles, substep, stage);
  if (record.tiles == 0) return;
  const double seconds = MPI_Wtime() - std::exchange(latest, MPI_Wtime());
  record.front_seconds += seconds;
  if (substep.kind == Substep::upstroke) record.upstroke_seconds += seconds;
  if (substep.kind != Substep::finish) return;
  record.upstrokes =
      static_cast<int>(std::ranges::count(step.schedule, Substep::upstroke, &Substep::kind));
  for (const std::int32_t block : std::span(tiles.blocks, tiles.own))
    record.note(block, Record::front);
}

std::unique_ptr<TimedModel> recorded_model(const Cells& cells) {
  static CellKernels recording;
  static CellModel cell = cell_models().front();
  recording = plain = cell_models().front().kernels(own_instructions(), Tangent::none);
  recording.step_quiet = record_quiet;
  recording.step_tiles = record_front;
  cell.kernels = [](const InstructionSet&, Tangent) -> const CellKernels& { return recording; };
  record = {};
  return make_paced_model(cell, default_parameters(cells.description().parameters),
                          Communicator::self(), cells.settings());
}

/// The other ranks that have each tile as a ghost.
std::vector<std::set<int>> hosts_of_ghosts(const Box& tiles, const std::vector<int>& owners) {
  std::vector<std::set<int>> hosts(owners.size());
  tiles.each([&](const Index& tile) {
    std::set<int>& own = hosts[tiles.offset_of(tile)];
    Box::of(tile).widened({1, 1, 0}).within(tiles).each(
        [&](const Index& other) { own.insert(owners[tiles.offset_of(other)]); });
    own.erase(owners[tiles.offset_of(tile)]);
  });
  return hosts;
}

void print_balance(const ModelSettings& settings, int ranks) {
  double substeps = 0;
  double fronts = 0;
  for (const auto& step : record.steps) {
    substeps += std::accumulate(step.begin(), step.end(), 0.0);
    fronts += static_cast<double>(std::ranges::count(step, Record::front));
  }
  const std::vector<int> owners =
      deal_tiles(settings.grid, ranks,
                 {pulse_of(settings).region, settings.parameters, continues_after_block(settings)});
  const auto hosts = hosts_of_ghosts(tiles_of(settings.grid), owners);
  std::set<std::pair<int, int>> neighbours;
  for (std::size_t tile = 0; tile < owners.size(); ++tile) {
    for (const int host : hosts[tile]) neighbours.emplace(owners[tile], host);
  }

  std::array<double, 2> total = {};    // [s] without the ghosts' work, and with it
  std::array<double, 2> busiest = {};  // [s]
  double messages = 0;
  double most_messages = 0;
  for (const auto& step : record.steps) {
    std::array<std::vector<double>, 2> work = {std::vector<double>(ranks),
                                               std::vector<double>(ranks)};
    std::set<std::pair<int, int>> sharing;
    for (std::size_t tile = 0; tile < step.size(); ++tile) {
      const bool is_front = step[tile] == Record::front;
      for (std::vector<double>& of_ranks : work) {
        of_ranks[owners[tile]] +=
            is_front ? record.front_seconds / fronts : step[tile] * record.quiet_seconds / substeps;
      }
      if (!is_front) continue;
      for (const int host : hosts[tile]) {
        work[1][host] += record.upstroke_seconds / fronts;
        sharing.emplace(owners[tile], host);
      }
    }
    for (const int k : {0, 1}) {
      total[k] += std::accumulate(work[k].begin(), work[k].end(), 0.0);
      busiest[k] += std::ranges::max(work[k]);
    }
    std::vector<double> sent(ranks);
    for (const auto& pair : neighbours)
      sent[pair.first] += 2 + (sharing.contains(pair) ? record.upstrokes : 0);
    messages += std::accumulate(sent.begin(), sent.end(), 0.0) / ranks;
    most_messages += std::ranges::max(sent);
  }
  const auto steps = static_cast<double>(record.steps.size());
  std::cout << fmt::format("{:>8} {:8.0f}% {:11.0f}% {:10.0f}% {:9.0f} {:8.0f} {:10.3g} {:9.3g}\n",
                           ranks, 100 * total[0] / (ranks * busiest[0]),
                           100 * total[1] / (ranks * busiest[1]), 100 * (total[1] / total[0] - 1),
                           messages / steps, most_messages / steps, 1000 * busiest[1] / steps,
                           total[0] / busiest[1]);
}

void count(const char* name, const Cells& cells, bool has_spiral,
           std::initializer_list<int> ranks) {
  const auto model = recorded_model(cells);
  std::vector<Beat> beats;
  if (has_spiral) {
    start_spiral(*model, cells, beats);
    model->rest(330, nullptr);
  }
  while (beats.empty()) pace_once(*model, beats);  // until the waves fill the sheet
  record.tiles = tiles_of(cells.settings().grid).size();
  has_spiral ? model->rest(330, nullptr) : model->advance(nullptr);
  std::cout << fmt::format(
      "{}: {:.0f}% of the work is in fronts\n", name,
      100 * record.front_seconds / (record.front_seconds + record.quiet_seconds));
  for (const int number : ranks) print_balance(cells.settings(), number);
}

}  // namespace
}  // namespace alternans::ionic

int main() {
  using namespace alternans;
  using namespace alternans::ionic;
  try {
    const Session session;
    const Cells cells = {12, {{"bcl", 330}, {"u", 10}, {"tau_j_scale", 9}}};
    Cells oblique = cells;
    oblique.parameters.insert(
        {{"diffusion", 1e-3}, {"diffusion_across", 2.5e-4}, {"fibre_angle", 30}});
    Cells large = cells;
    large.length = 30;
    std::cout
        << "Messages are those that a rank sends in a long step: the mean, and the most.\n"
           "   ranks  balanced  with ghosts  ghost work  messages     most  ms a step  speed-up\n";
    count("12 x 12 cm from a corner", cells.sheet(12, corner), false, {2, 8, 64});
    count("from an edge", cells.sheet(12), false, {64});
    count("from a disc, with oblique fibres", oblique.sheet(12, Region{{4, 4}, {7, 7}, {}, 0.2}),
          false, {64});
    count("with a spiral", spiral_sheet(12), true, {2, 8, 64});
    count("30 x 30 cm from a corner", large.sheet(30, corner), false, {100, 1000});
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
  return 0;
}
