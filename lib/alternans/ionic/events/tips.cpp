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
std::vector<std::vector<StageChange>> changes_before(const Firings& firings, const Box& points,
                                                     std::span<const double> times) {
  std::vector<std::vector<StageChange>> changes(times.size());
  points.each([&](const Index& index) {
    const std::int64_t place = firings.frame().offset_of(index);
    const auto change_at = [&](double time, Stage stage) {
      if (!(time <= times.back())) return;
      changes[std::ranges::lower_bound(times, time) - times.begin()].push_back(
          {static_cast<std::int32_t>(points.offset_of(index)), stage});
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

Place Singularity::centre(double dx) const {
  Place place;
  for (int axis = 0; axis < 3; ++axis) {
    place[axis] = (static_cast<double>(corner[axis]) + (axis == normal ? 0 : 0.5)) * dx;
  }
  return place;
}

std::vector<std::vector<Singularity>> find_singularities(const Firings& firings,
                                                         std::span<const double> times) {
  if (times.empty()) return {};
  const Domain& domain = firings.domain();
  const Grid& grid = domain.grid();
  const Box corners = Box{domain.box().begin, shifted(domain.box().end, {1, 1, 1})}
                          .within(grid.box())
                          .within(firings.frame());
  const auto changes = changes_before(firings, corners, times);
  std::vector<Stage> stages(corners.size(), at_rest);
  const Index pitch = {1, corners.count(0), corners.count(0) * corners.count(1)};
  std::vector<double> found;  // for each: the census, the point, the normal and the chirality
  for (std::size_t census = 0; census < times.size(); ++census) {
    for (const auto [place, stage] : changes[census]) stages[place] = stage;
    for (int normal = 0; normal < 3; ++normal) {
      Box squares = corners;
      for (const int axis : {(normal + 1) % 3, (normal + 2) % 3}) --squares.end[axis];
      squares = squares.within(domain.box());
      const std::int64_t length = squares.count(0);
      const std::int64_t first = pitch[(normal + 1) % 3];
      const std::int64_t second = pitch[(normal + 2) % 3];
      squares.end[0] = squares.begin[0] + std::min<std::int64_t>(length, 1);
      squares.each([&](const Index& start) {
        const Stage* low = &stages[corners.offset_of(start)];
        for (std::int64_t k = 0; k < length; ++k, ++low) {
          if ((low[0] | low[first] | low[second] | low[first + second]) != all_stages) continue;
          const int chirality =
              chirality_of({low[0], low[first], low[first + second], low[second]});
          if (chirality == 0) continue;
          found.insert(found.end(),
                       {static_cast<double>(census), static_cast<double>(grid.point_at(start) + k),
                        static_cast<double>(normal), static_cast<double>(chirality)});
        }
      });
    }
  }
  found = domain.ranks().concatenate(found);
  std::vector<std::vector<Singularity>> all(times.size());
  for (std::size_t k = 0; k < found.size(); k += 4) {
    all[static_cast<std::size_t>(found[k])].push_back(
        {grid.index_of(static_cast<std::int64_t>(found[k + 1])), static_cast<int>(found[k + 2]),
         static_cast<int>(found[k + 3])});
  }
  for (std::vector<Singularity>& census : all) {
    std::ranges::sort(census, {}, [&](const Singularity& one) {
      return 3 * grid.point_at(one.corner) + one.normal;
    });
  }
  return all;
}

std::vector<Tip> as_tips(std::span<const Singularity> singularities, double dx) {
  std::vector<Tip> tips;
  for (const Singularity& square : singularities) {
    tips.push_back({square.centre(dx)[0], square.centre(dx)[1], square.chirality});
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
