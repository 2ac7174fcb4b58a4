#include "alternans/input/intervals.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/number_text.hpp"

namespace alternans::input {
namespace {

/// No heart beats this many ms apart, nor rests ten times this many seconds between all its beats.
constexpr double implausible = 10;

std::vector<double> read_list(Section& stage) {
  std::vector<double> intervals;
  for (const Value& item : stage["intervals"].items()) {
    intervals.push_back(item.number(Range::positive()));
  }
  if (intervals.empty()) stage["intervals"].refuse("is empty. Give a list, as in [250, 180].");
  stage.keep("intervals", Tree::numbers(intervals));
  return intervals;
}

std::vector<double> read_column(Section& stage, Tables& tables) {
  Value given = stage["intervals"];
  if (!given.tree.is_map()) given.tree = Tree::map({{"file", given.tree}}, given.tree.origin);
  Section section(given, {"file", "column", "unit"});
  const Value file = section.required("file", "rr.csv");
  const bool is_named = section.has("column");
  const ColumnChoice choice{.name = is_named ? section["column"].text() : "rr",
                            .takes_only_one = !is_named,
                            .ignores_positions = true};
  std::vector<double> intervals = tables.column(file, choice)->profile.values;
  section.keep("file", Tree::name(file.text()));
  section.keep("column", Tree::name(choice.name));
  if (section.word("unit", {"ms", "s"}, "ms") == "s") {
    if (std::ranges::min(intervals) > 10 * implausible) {
      section["unit"].refuse("is s, but the intervals look like milliseconds. Remove it.");
    }
    for (double& interval : intervals) interval = tidy(1000 * interval);
  }
  stage.keep("intervals", section.resolved());
  return intervals;
}

}  // namespace

std::vector<double> read_intervals(Section& stage, const Range& range, Tables& tables) {
  const Value given = stage["intervals"];
  const bool names_file =
      given.tree.is_map() ||
      (given.tree.is_scalar() && !parse_number(given.tree.text) &&
       given.tree.text.find_first_not_of("0123456789.,; ") != std::string::npos);
  std::vector<double> intervals = names_file ? read_column(stage, tables) : read_list(stage);
  // A recording may have a few long gaps, so most of its intervals decide.
  const auto short_ones = std::ranges::count_if(
      intervals, [](double interval) { return interval > 0 && interval < implausible; });
  if (2 * short_ones > std::ssize(intervals)) {
    given.refuse(fmt::format("the intervals look like seconds, since most are under {:g} ms. {}",
                             implausible,
                             names_file ? "Add unit: s beside the file." : "Give them in ms."));
  }
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    if (range.contains(intervals[k])) continue;
    given.refuse(fmt::format("interval {} is {} ms, and must be {}. Correct it or remove it.",
                             k + 1, intervals[k], describe(range)));
  }
  return intervals;
}

}  // namespace alternans::input
