#include "alternans/input/axis.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/input/limits.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/text.hpp"

namespace alternans::input {
namespace {

/// `value` as the user would write it, when it is `scale` or less and 0 may come out as 1e-17.
double rounded(double value, double scale) {
  if (value == std::floor(value)) return value;
  return std::abs(value) < 1e-14 * scale ? 0 : tidy(value);
}

std::vector<double> stepped(Section& range, double from, double to) {
  if (!range.has("step") && (from != std::floor(from) || to != std::floor(to))) {
    range.required("count", "10");
  }
  const double step = std::copysign(std::abs(range.number("step", Range::finite(), 1)), to - from);
  const double steps = std::floor((to - from) / step + 1e-9);
  if (step == 0 || !(steps < static_cast<double>(limits::runs))) {
    range["step"].refuse(
        fmt::format("steps of {} from {} to {} pass the limit of {} runs. Give a "
                    "larger step, or a count.",
                    step, from, to, limits::runs));
  }
  std::vector<double> values(static_cast<std::size_t>(steps) + 1, from);
  for (std::size_t index = 1; index < values.size(); ++index) {
    values[index] = rounded(from + static_cast<double>(index) * step, std::abs(from));
  }
  return values;
}

std::vector<double> counted(Section& range, double from, double to) {
  const std::int64_t count = range.whole("count", 1, limits::runs);
  const bool is_log = range.word("spacing", {"linear", "log"}, "linear") == "log";
  if (is_log && !((from > 0 && to > 0) || (from < 0 && to < 0))) {
    range["spacing"].refuse(fmt::format(
        "'log' cannot go from {} to {}. Give ends of one sign, neither of them 0.", from, to));
  }
  std::vector<double> values(static_cast<std::size_t>(count), to);
  values.front() = from;
  for (std::size_t index = 1; index + 1 < values.size(); ++index) {
    const double fraction = static_cast<double>(index) / static_cast<double>(count - 1);
    values[index] = is_log ? tidy(from * std::pow(to / from, fraction))
                           : rounded(std::lerp(from, to, fraction), std::abs(from));
  }
  return values;
}

std::vector<double> read_range(Section& range) {
  const double from = range.number("from", Range::finite());
  const double to = range.number("to", Range::finite());
  if (!range.has("step")) {
    return range.has("count") || range.has("spacing") ? counted(range, from, to)
                                                      : stepped(range, from, to);
  }
  if (range.has("count") || range.has("spacing")) {
    range["step"].refuse(range["step"].shown() +
                         " does not go with `count` or `spacing`. Remove one of them.");
  }
  return stepped(range, from, to);
}

}  // namespace

Axis Axis::read(const std::string& key, const Value& value) {
  Axis axis{.paths = {}, .values = {}, .range = {}, .origin = value.tree.origin};
  for (const std::string& part : split(key, ','))
    axis.paths.push_back(parse_path(part, axis.origin));
  std::vector<Value> items;
  if (value.tree.is_map()) {
    Section range(value, {"from", "to", "count", "step", "spacing"});
    for (const double number : read_range(range)) {
      items.push_back({Tree::number(number, axis.origin), value.key});
    }
    axis.range = range.resolved();
  } else if (value.tree.is_list() && !value.tree.entries().empty()) {
    items = value.items();
  } else {
    value.refuse(value.shown() +
                 " is neither a list nor a range. Write [1, 2] or {from: 1, to: 2, count: 5}.");
  }
  const std::size_t width = axis.paths.size();
  if (static_cast<double>(width * items.size()) > 10.0 * limits::values) {
    value.refuse("has too many keys for so many values. Sweep fewer of either.");
  }
  axis.values.resize(width);
  for (const Value& item : items) {
    const bool is_tuple = width > 1 && item.tree.is_list();
    if (is_tuple && item.tree.entries().size() != width) {
      item.refuse(
          fmt::format("{} must have one value for each of the {} keys.", item.shown(), width));
    }
    for (std::size_t index = 0; index < width; ++index) {
      axis.values[index].push_back(is_tuple ? item.tree.entries()[index].value : item.tree);
    }
  }
  return axis;
}

std::string Axis::key() const {
  std::string text;
  for (const Path& path : paths) text += (text.empty() ? "" : ", ") + to_key(path);
  return text;
}

Tree Axis::written() const {
  return range.is_null() ? listed() : range;
}

Tree Axis::listed() const {
  std::vector<Entry> items;
  for (std::size_t index = 0; index < size(); ++index) {
    std::vector<Entry> tuple;
    tuple.reserve(values.size());
    for (const std::vector<Tree>& column : values) tuple.push_back({"", column[index]});
    items.push_back({"", tuple.size() == 1 ? tuple.front().value : Tree::list(tuple)});
  }
  return Tree::list(std::move(items));
}

}  // namespace alternans::input
