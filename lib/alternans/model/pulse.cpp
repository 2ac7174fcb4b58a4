#include "alternans/model/pulse.hpp"

#include <algorithm>

namespace alternans {

std::vector<Site> Pulse::sites() const {
  std::vector<Site> all = {{region}};
  all.insert(all.end(), other_sites.begin(), other_sites.end());
  return all;
}

void Pulse::move_to(const std::vector<Site>& all) {
  region = all.front().region;
  other_sites.assign(all.begin() + 1, all.end());
}

double Pulse::end() const {
  double latest = 0;
  for (const Site& site : other_sites) latest = std::max(latest, site.delay);
  return latest + duration;
}

double Pulse::distance_to(const Place& place) const {
  double least = region.distance_to(place);
  for (const Site& site : other_sites) least = std::min(least, site.region.distance_to(place));
  return least;
}

double Pulse::current_in(const Corners& box) const {
  double shares = region.share_of(box);
  for (const Site& site : other_sites) shares += site.region.share_of(box);
  return amplitude * shares;
}

}  // namespace alternans
