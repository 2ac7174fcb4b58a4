// Counts how evenly many ranks would share a sheet's work. A tile does the same whichever rank has
// it, so one rank's steps are recorded, and then dealt out. jobs/benchmark.sh --balance runs this.

#include <fmt/format.h>

#include <iostream>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "alternans/ionic/geometry/dealing.hpp"
#include "alternans/ionic/paced_model.hpp"
#include "alternans/parallel/session.hpp"
#include "ionic/spiral.hpp"

namespace alternans::ionic {
namespace {

/// The fine tiles of each tile that has any, between two moves of the band.
using Band = std::map<std::int32_t, double>;

/// What the kernels were asked to do.
struct Record {
  static constexpr std::uint8_t front = 0;

  struct Step {
    std::vector<std::uint8_t> substeps;  // of each tile, or `front`
    std::vector<Band> bands;
  };

  std::vector<Step> steps;
  std::size_t tiles = 0;
  std::size_t taken = 0;  // of the latest step's tiles
  double quiet_seconds = 0;
  double front_seconds = 0;
  double upstroke_seconds = 0;  // within those
  double band_seconds = 0;
  int upstrokes = 0;  // in a long step

  // In the present long step.
  const std::int32_t* window = nullptr;
  std::vector<Band> bands;
  int band_steps = 0;  // in one of the upstroke's
  bool has_stepped_band = false;

  void note(std::ptrdiff_t block, int substeps) {
    if (taken++ % tiles == 0) steps.push_back({std::vector<std::uint8_t>(tiles), {}});
    steps.back().substeps[block] = static_cast<std::uint8_t>(substeps);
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

void record_band(const FrontStep& step, const FineTiles& tiles, const Substep& substep,
                 Blocks range) {
  plain.step_band(step, tiles, substep, range);
  if (record.tiles == 0) return;
  record.has_stepped_band = true;
  record.band_steps = tiles.steps;
  if (substep.kind != Substep::start) return;
  Band& band = record.bands.emplace_back();
  for (const FineTile& tile : std::span(tiles.tiles, range.end))
    ++band[record.window[tile.in_window]];
}

// The band's work lies between two of these calls.
void record_front(const FrontStep& step, const FrontTiles& tiles, const Substep& substep,
                  int stage) {
  static double latest = 0;
  const auto lap = [] { return MPI_Wtime() - std::exchange(latest, MPI_Wtime()); };
  if (substep.kind == Substep::start) lap();
  if (std::exchange(record.has_stepped_band, false)) record.band_seconds += lap();
  plain.step_tiles(step, tiles, substep, stage);
  if (record.tiles == 0) return;
  record.window = tiles.blocks;
  const double seconds = lap();
  record.front_seconds += seconds;
  if (substep.kind == Substep::upstroke) record.upstroke_seconds += seconds;
  if (substep.kind != Substep::finish) return;
  record.upstrokes =
      static_cast<int>(std::ranges::count(step.schedule, Substep::upstroke, &Substep::kind));
  for (const std::int32_t block : std::span(tiles.blocks, tiles.own))
    record.note(block, Record::front);
  record.steps.back().bands = std::exchange(record.bands, {});
}

std::unique_ptr<TimedModel> recorded_model(const Cells& cells) {
  static CellKernels recording;
  static CellModel cell = cell_models().front();
  recording = plain = cell_models().front().kernels(own_instructions(), Tangent::none);
  recording.step_quiet = record_quiet;
  recording.step_tiles = record_front;
  recording.step_band = record_band;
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

/// [s] The mean cost of each kind of work.
struct Prices {
  double substep = 0;  // of a quiet tile
  double front = 0;    // a tile's long step in one
  double ghost = 0;    // the same as a ghost
  double fine = 0;     // a fine tile, from one move to the next
};

Prices recorded_prices() {
  double substeps = 0;
  double fronts = 0;
  double fine_tiles = 0;
  for (const Record::Step& step : record.steps) {
    substeps += std::accumulate(step.substeps.begin(), step.substeps.end(), 0.0);
    fronts += static_cast<double>(std::ranges::count(step.substeps, Record::front));
    for (const Band& band : step.bands) {
      for (const auto& [tile, count] : band) fine_tiles += count;
    }
  }
  return {record.quiet_seconds / substeps, record.front_seconds / fronts,
          record.upstroke_seconds / fronts, record.band_seconds / fine_tiles};
}

void print_balance(const ModelSettings& settings, int ranks) {
  const Prices price = recorded_prices();
  const std::vector<int> owners = deal_tiles(settings.grid, ranks, ExpectedWaves::of(settings));
  const auto hosts = hosts_of_ghosts(tiles_of(settings.grid), owners);
  std::set<std::pair<int, int>> neighbours;
  for (std::size_t tile = 0; tile < owners.size(); ++tile) {
    for (const int host : hosts[tile]) neighbours.emplace(owners[tile], host);
  }

  std::array<double, 2> total = {};    // [s] without the ghosts' work, and with it
  std::array<double, 2> busiest = {};  // [s]
  double messages = 0;
  double most_messages = 0;
  for (const Record::Step& step : record.steps) {
    std::vector<double> work(ranks);
    std::vector<double> on_ghosts(ranks);
    std::vector<double> sent(ranks);
    std::set<std::pair<int, int>> sharing;
    for (std::size_t tile = 0; tile < owners.size(); ++tile) {
      const bool is_front = step.substeps[tile] == Record::front;
      work[owners[tile]] += is_front ? price.front : step.substeps[tile] * price.substep;
      if (!is_front) continue;
      for (const int host : hosts[tile]) {
        on_ghosts[host] += price.ghost;
        sharing.emplace(owners[tile], host);
      }
    }
    for (const auto& pair : neighbours)
      sent[pair.first] += 2 + (sharing.contains(pair) ? record.upstrokes : 0);

    // Each step of the band has at least one pass along x and one along y.
    const double passes =
        2.0 * record.band_steps * record.upstrokes / static_cast<double>(step.bands.size());
    for (const Band& band : step.bands) {
      sharing.clear();
      for (const auto& [tile, count] : band) {
        work[owners[tile]] += count * price.fine;
        for (const int host : hosts[tile]) sharing.emplace(owners[tile], host);
      }
      for (const auto& pair : sharing) sent[pair.first] += passes;
    }
    for (const int k : {0, 1}) {
      total[k] += std::accumulate(work.begin(), work.end(), 0.0);
      busiest[k] += std::ranges::max(work);
      std::ranges::transform(work, on_ghosts, work.begin(), std::plus());
    }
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
    model->rest(100, nullptr);
  }
  // Until the waves fill the sheet.
  while (!has_spiral && beats.empty()) pace_once(*model, beats);
  record.tiles = tiles_of(cells.settings().grid).size();
  has_spiral ? model->rest(40, nullptr) : model->advance(nullptr);
  const double seconds = record.band_seconds + record.front_seconds + record.quiet_seconds;
  std::cout << fmt::format("{}: {:.3g} ms a step, {:.0f}% of it in the band\n", name,
                           1000 * seconds / static_cast<double>(record.steps.size()),
                           100 * record.band_seconds / seconds);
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
    large.length = 20;
    std::cout
        << std::unitbuf
        << "Messages are those that a rank sends in a long step: the mean, and the most.\n"
           "   ranks  balanced  with ghosts  ghost work  messages     most  ms a step  speed-up\n";
    count("12 x 12 cm from a corner", cells.sheet(12, corner), false, {2, 8, 64});
    count("from an edge", cells.sheet(12), false, {64});
    count("from a disc, with oblique fibres", oblique.sheet(12, Region{{4, 4}, {7, 7}, {}, 0.2}),
          false, {64});
    count("with a spiral", spiral_sheet(12).resolved(), true, {2, 8, 64});
    count("20 x 20 cm from a corner", large.sheet(20, corner), false, {64, 256});
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
  return 0;
}
