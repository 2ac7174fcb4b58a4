#include "alternans/ionic/events/ancestry.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/events/wave.hpp"

namespace alternans::ionic {
namespace {

constexpr double least_travel = 0.4;  // [ms] in which no wave crosses the `travel_reach`
constexpr double travel_reach = 1.5;  // of the passive reach
constexpr double untraced = infinity;

std::int64_t in_cells(double length, const Grid& grid) {
  return std::llround(
      std::clamp(length / grid.dx, 1.0, static_cast<double>(std::ranges::max(grid.shape()))));
}

/// A firing.
struct Link {
  std::int32_t layer = -1;
  std::int32_t place = 0;

  bool exists() const { return layer >= 0; }
};

class Tracer {
 public:
  Tracer(Firings& firings, std::span<const NumberedStimulus> stimuli, double passive_reach)
      : firings_(firings),
        frame_(firings.frame()),
        stimuli_(stimuli),
        passive_reach_(passive_reach),
        near_(in_cells(passive_reach, firings.domain().grid())),
        far_(reach_of_ancestry(firings.domain().grid(), passive_reach)),
        parents_(firings.firing.size(), std::vector<Link>(frame_.size())) {
    const Index& corner = firings.domain().box().begin;
    Box::of(corner).widened({1, 1, 1}).within(frame_).each([&](const Index& index) {
      if (index == corner) return;
      rays_.push_back(
          {shifted(index, corner, -1), frame_.offset_of(index) - frame_.offset_of(corner)});
    });
    for (int layer = 1; layer < std::ssize(parents_); ++layer) {
      firings.each_cell([&](auto /*cell*/, std::int64_t place, const Index& index) {
        const Link link{layer, static_cast<std::int32_t>(place)};
        if (!std::isnan(time_of(link))) find_parent(link, index);
      });
    }
  }

  /// Follows each firing back as far as this rank can. Returns whether all are traced.
  bool trace() {
    std::erase_if(waiting_, [&](const Link& link) { return trace_back(link); });
    return waiting_.empty();
  }

 private:
  /// From a point towards one of its neighbours, and on in that direction.
  struct Ray {
    Index step;
    std::int64_t places;
  };

  double time_of(Link link) const { return firings_.firing[link.layer][link.place]; }
  double& origin_of(Link link) { return firings_.origin[link.layer][link.place]; }
  Link& parent_of(Link link) { return parents_[link.layer][link.place]; }

  /// The latest firing before `time` on a ray from a link's point, of those that could still excite
  /// the link. With `is_nearest` the first that is found will do.
  Link latest_on(const Ray& ray, std::int64_t reach, Link link, const Index& index, double time,
                 bool is_nearest = false) const {
    Link latest;
    for (std::int64_t k = 1; k <= reach && frame_.holds(shifted(index, ray.step, k)); ++k) {
      Link other{0, static_cast<std::int32_t>(link.place + k * ray.places)};
      for (; other.layer < std::ssize(parents_); ++other.layer) {
        const double fired = time_of(other);
        if (!(fired < time) || (latest.exists() && fired <= time_of(latest))) continue;
        if (std::max(firings_.end[other.layer][other.place], fired + longest_delay) < time_of(link))
          continue;
        if (is_nearest) return other;
        latest = other;
      }
    }
    return latest;
  }

  /// The number of the latest that began before `time`, if it ended at most `delay` [ms] before
  /// then and within `reach` [cm] of the point, or else NaN.
  double stimulus_before(double time, double delay, const Index& index, double reach) const {
    for (std::size_t k = stimuli_.size(); k-- > 0;) {
      const NumberedStimulus& stimulus = stimuli_[k];
      if (stimulus.start > time) continue;
      if (!can_excite(stimulus) || time > stimulus.start + stimulus.end() + delay) break;
      const Grid& grid = firings_.domain().grid();
      const auto reaches = [&](Site site) {
        const double start = stimulus.start + site.delay;
        site.region.radius += reach;
        return time >= start && time <= start + stimulus.duration + delay &&
               site.region.holds(grid, grid.point_at(index));
      };
      const bool is_near =
          reaches({stimulus.region}) || std::ranges::any_of(stimulus.other_sites, reaches);
      return is_near ? static_cast<double>(stimulus.number) : undefined;
    }
    return undefined;
  }

  void find_parent(Link link, const Index& index) {
    const double time = time_of(link);
    double& origin = origin_of(link);
    origin = stimulus_before(time, 0, index, 0);
    if (!std::isnan(origin)) return;

    Link parent;
    double fired = time;
    const Ray* upstream = nullptr;
    for (Link other{0}; other.layer < std::ssize(parents_); ++other.layer) {
      for (const Ray& ray : rays_) {
        other.place = static_cast<std::int32_t>(link.place + ray.places);
        if (!(time_of(other) < fired && time_of(other) >= time - longest_delay)) continue;
        fired = time_of(parent = other);
        upstream = &ray;
      }
    }
    for (std::size_t k = 0; upstream == nullptr && k < rays_.size(); ++k) {
      const Link other = latest_on(rays_[k], near_, link, index, time);
      if (other.exists() && (!parent.exists() || time_of(other) > fired))
        fired = time_of(parent = other);
    }
    const auto has_travelled = [&](const Ray& ray) {
      return latest_on(ray, far_, link, index, time - least_travel, true).exists();
    };
    const bool is_wave = parent.exists() && (fired < time - least_travel ||
                                             (upstream != nullptr && has_travelled(*upstream)) ||
                                             std::ranges::any_of(rays_, has_travelled));
    if (!is_wave || fired < time - longest_delay) {
      const double reach = std::max(travel_reach * passive_reach_, firings_.domain().grid().dx);
      origin = stimulus_before(time, latest_response, index, reach);
    }
    if (!std::isnan(origin) || !is_wave) return;
    parent_of(link) = parent;
    origin = untraced;
    waiting_.push_back(link);
  }

  // Those on the way are pointed straight at its end, which may be another rank's to trace.
  bool trace_back(Link link) {
    Link root = link;
    while (origin_of(root) == untraced && parent_of(root).exists()) root = parent_of(root);
    while (origin_of(link) == untraced && parent_of(link).exists()) {
      origin_of(link) = origin_of(root);
      link = std::exchange(parent_of(link), root);
    }
    return origin_of(root) != untraced;
  }

  Firings& firings_;
  Box frame_;
  std::span<const NumberedStimulus> stimuli_;
  double passive_reach_;  // [cm]
  std::int64_t near_;     // [cells] the same
  std::int64_t far_;      // [cells] within which a wave must have travelled
  std::vector<Ray> rays_;
  std::vector<std::vector<Link>> parents_;
  std::vector<Link> waiting_;
};

}  // namespace

std::int64_t reach_of_ancestry(const Grid& grid, double passive_reach) {
  return in_cells(travel_reach * passive_reach, grid);
}

void trace_origins(Firings& firings, std::span<const NumberedStimulus> stimuli,
                   double passive_reach, double next_lap) {
  const auto set_before_seam = [&](Firings::Layers& layers, double value) {
    if (!firings.domain().grid().is_ring || firings.frame().begin[0] >= 0) return;
    for (std::vector<double>& layer : layers)
      std::fill_n(layer.begin(), -firings.frame().begin[0], value);
  };
  if (std::isnan(next_lap)) set_before_seam(firings.firing, undefined);
  Tracer tracer(firings, stimuli, passive_reach);
  do {
    firings.share(firings.origin);
    set_before_seam(firings.origin, next_lap);
  } while (firings.domain().ranks().any(!tracer.trace()));
}

}  // namespace alternans::ionic
