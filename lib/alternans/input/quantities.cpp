#include "alternans/input/quantities.hpp"

#include <fmt/format.h>

namespace alternans::input {
namespace {

struct NamedUnit {
  const char* name;
  double size;
};

/// `amount` in the largest of `units` that it has at least one of.
std::string in_units(double amount, std::initializer_list<NamedUnit> units) {
  NamedUnit best = *units.begin();
  for (const NamedUnit& unit : units) {
    if (amount >= unit.size) best = unit;
  }
  const double count = amount / best.size;
  return fmt::format("{:.{}f} {}", count, count < 10 ? 1 : 0, best.name);
}

}  // namespace

std::string size_text(double bytes) {
  return in_units(bytes, {{"kB", 1e3}, {"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12}});
}

std::string rough_time_text(double seconds) {
  return in_units(seconds, {{"s", 1}, {"min", 60}, {"h", 3600}, {"days", 86400}});
}

}  // namespace alternans::input
