#include "alternans/ionic/events/tips.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

// A point goes from rest to the front, the plateau, and back to rest. A tip is a square round which
// those three wind once, as in Greenberg and Hastings's automaton. Such squares can appear or
// vanish only in opposite pairs, or at an edge.
namespace alternans::ionic {
namespace {

/// [ms] A point is in the front for this long, which must exceed the delay to its neighbours.
constexpr double front_duration = 10;

/// Bits, so that one test finds a square with all three.
enum Stage : std::uint8_t { at_rest = 1, in_front = 2, on_plateau = 4, all_stages = 7 };

struct StageChange {
  std::int32_t place;
  Stage stage;
};

/// For each time, the changes since the one before it, in order.
std::vector<std::vector<StageChange>> changes_before(const Firings& firings, const Patch& points,
                                                     std::span<const double> times) {
  std::vector<std::vector<StageChange>> changes(times.size());
  points.each([&](auto column, auto row) {
    const std::int64_t place = firings.frame().index_of(column, row);
    const auto change_at = [&](double time, Stage stage) {
      if (!(time <= times.back())) return;
      changes[std::ranges::lower_bound(times, time) - times.begin()].push_back(
          {static_cast<std::int32_t>(points.index_of(column, row)), stage});
    };
    for (std::size_t layer = 0; layer < firings.firing.size(); ++layer) {
      const double fired = firings.firing[layer][place];
      const double end = firings.end[layer][place];
      if (std::isnan(fired) || end <= times.front()) continue;
      change_at(fired, in_front);
      if (fired + front_duration < end) change_at(fired + front_duration, on_plateau);
      change_at(end, at_rest);
    }
  });
  return changes;
}

/// The corners go anticlockwise. A wave that does too has its plateau, front and rest in that
/// order.
int chirality_of(const std::array<Stage, 4>& corners) {
  const auto after = [](Stage stage) { return stage == on_plateau ? at_rest : 2 * stage; };
  int thirds = 0;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const Stage next = corners[(k + 1) % corners.size()];
    if (next != corners[k]) thirds += after(next) == corners[k] ? 1 : -1;
  }
  return thirds / 3;
}

/// The pairs of places in two lists that pass a test and lie within `reach`. The nearest are
/// matched first, and no tip is matched twice.
template <class Test>
std::vector<std::array<std::size_t, 2>> match_nearest(const std::vector<Tip>& ones,
                                                      const std::vector<Tip>& others, double reach,
                                                      Test passes) {
  std::vector<std::tuple<double, std::size_t, std::size_t>> candidates;
  for (std::size_t i = 0; i < ones.size(); ++i) {
    for (std::size_t k = 0; k < others.size(); ++k) {
      if (!passes(ones[i], others[k]) || std::abs(ones[i].y - others[k].y) > reach) continue;
      const double distance = std::hypot(ones[i].x - others[k].x, ones[i].y - others[k].y);
      if (distance <= reach) candidates.emplace_back(distance, i, k);
    }
  }
  std::ranges::sort(candidates);
  std::array is_matched{std::vector<bool>(ones.size()), std::vector<bool>(others.size())};
  std::vector<std::array<std::size_t, 2>> pairs;
  for (const auto& [distance, one, other] : candidates) {
    if (is_matched[0][one] || is_matched[1][other]) continue;
    is_matched[0][one] = is_matched[1][other] = true;
    pairs.push_back({one, other});
  }
  return pairs;
}

}  // namespace

std::vector<std::vector<Tip>> find_tips(const Firings& firings, const Domain& domain,
                                        std::span<const double> times) {
  if (times.empty()) return {};
  const Patch& own = domain.own();
  const Patch corners = own.size() == 0
                            ? Patch{}
                            : Patch{own.left, own.right + 1, own.bottom, own.top + 1}.within(
                                  Patch::of(domain.grid()));
  const auto changes = changes_before(firings, corners, times);
  std::vector<Stage> stages(corners.size(), at_rest);
  const std::int64_t pitch = corners.columns();
  std::vector<std::array<double, 4>> found;  // the census, row, column and chirality
  for (std::size_t census = 0; census < times.size(); ++census) {
    for (const auto [place, stage] : changes[census]) stages[place] = stage;
    for (std::int64_t row = corners.bottom; row + 1 < corners.top; ++row) {
      const Stage* low = &stages[corners.index_of(corners.left, row)];
      const Stage* high = low + pitch;
      for (std::int64_t k = 0; k + 1 < pitch; ++k) {
        if ((low[k] | low[k + 1] | high[k] | high[k + 1]) != all_stages) continue;
        const int chirality = chirality_of({low[k], low[k + 1], high[k + 1], high[k]});
        if (chirality == 0) continue;
        found.push_back({static_cast<double>(census), static_cast<double>(row),
                         static_cast<double>(corners.left + k), static_cast<double>(chirality)});
      }
    }
  }
  std::vector<double> flat;
  for (const auto& tip : found) flat.insert(flat.end(), tip.begin(), tip.end());
  flat = domain.ranks().concatenate(flat);
  found.resize(flat.size() / 4);
  for (std::size_t k = 0; k < flat.size(); ++k) found[k / 4][k % 4] = flat[k];
  std::ranges::sort(found);

  const double dx = domain.grid().dx;
  std::vector<std::vector<Tip>> tips(times.size());
  for (const auto& [census, row, column, chirality] : found) {
    tips[static_cast<std::size_t>(census)].push_back(
        {(column + 0.5) * dx, (row + 0.5) * dx, static_cast<int>(chirality)});
  }
  return tips;
}

// A tip can run along a line of block as fast as a wave, which covers about 1.5 times the reach
// between two censuses.
const std::vector<Tip>& TipTracks::follow(std::vector<Tip> tips) {
  const auto cancels = [](const Tip& one, const Tip& other) {
    return one.chirality > other.chirality;
  };
  for (const auto& pair : match_nearest(tips, tips, reach_ / 2, cancels)) {
    for (const std::size_t index : pair) tips[index].chirality = 0;
  }
  std::erase_if(tips, [](const Tip& tip) { return tip.chirality == 0; });

  const auto is_alike = [](const Tip& one, const Tip& other) {
    return one.chirality == other.chirality;
  };
  for (const auto [now, before] : match_nearest(tips, latest_, 3 * reach_, is_alike)) {
    tips[now].id = latest_[before].id;
  }
  for (Tip& tip : tips) {
    if (tip.id == 0) tip.id = ++named_;
  }
  return latest_ = std::move(tips);
}

void TipTracks::save(State& state) const {
  state.counters["tips_named"] = named_;
  std::vector<double>& numbers = state.numbers["tips"];
  for (const Tip& tip : latest_) {
    numbers.insert(numbers.end(),
                   {tip.x, tip.y, static_cast<double>(tip.chirality), static_cast<double>(tip.id)});
  }
}

void TipTracks::restore(const State& state) {
  named_ = state.counter("tips_named");
  latest_.clear();
  const std::vector<double>& numbers = state.list("tips");
  for (std::size_t k = 0; k + 4 <= numbers.size(); k += 4) {
    latest_.push_back({numbers[k], numbers[k + 1], static_cast<int>(numbers[k + 2]),
                       static_cast<std::int64_t>(numbers[k + 3])});
  }
}

}  // namespace alternans::ionic
