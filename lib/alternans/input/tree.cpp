#include "alternans/input/tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "alternans/input/limits.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/wording.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

Tree collection(Tree::Kind kind, std::vector<Entry> entries, Origin origin) {
  return {.kind = kind,
          .origin = std::move(origin),
          .children = std::make_shared<const std::vector<Entry>>(std::move(entries))};
}

std::optional<std::size_t> item_number(std::string_view step) {
  if (!is_digits(step) || step.size() > 9) return std::nullopt;
  return std::stoul(std::string(step));
}

Path part_of(const Path& path, std::size_t begin, std::size_t end) {
  return {path.begin() + static_cast<std::ptrdiff_t>(begin),
          path.begin() + static_cast<std::ptrdiff_t>(end)};
}

/// An imported cell's parameters have dots in their names, which do not lead any deeper.
Path with_whole_parameter_name(const Path& path) {
  const bool is_in_stage =
      path[0] == "protocol" && path.size() > 3 && (path[2] == "set" || path[2] == "ramp");
  const std::size_t name = is_in_stage ? 3 : 1;
  if ((path[0] != "parameters" && !is_in_stage) || path.size() == name) return path;
  Path joined = part_of(path, 0, name);
  joined.push_back(to_key(part_of(path, name, path.size())));
  return joined;
}

/// Under `heterogeneity` a name can have dots, and keys can follow it. None of those takes a map,
/// and so the value tells whether the path ends at whole shapes or at one of their keys.
std::size_t end_of_varied_name(const Path& path, const Tree& value) {
  const Tree* item = value.is_list() ? value.find("0") : &value;
  std::size_t end = path.size();
  if (item == nullptr || !item->is_map()) {
    while (end > 2 && is_digits(path[end - 1])) --end;
    if (end > 2) --end;
  }
  const Path steps = part_of(path, 2, end);
  return 2 + (std::ranges::find_if(steps, is_digits) - steps.begin());
}

/// Where the key of `tree` that begins at `depth` ends, since it may have dots of its own.
std::size_t end_of_key(const Tree& tree, const Path& path, std::size_t depth, const Tree& value) {
  if (depth == 1 && path[0] == "heterogeneity" && !value.is_null()) {
    return end_of_varied_name(path, value);
  }
  if (depth == 1 && path[0] == "drug" && !value.is_null())
    return path.size() - (value.is_map() || path.size() == 2 ? 0 : 1);
  // Other keys of these sections come before the names, which may have dots.
  const bool holds_names = path[0] == "population" || path[0] == "initial";
  if (depth == 1 && holds_names) return 2;
  std::size_t end = path.size();
  if (depth == 2 && holds_names && (path[1] == "scale" || path[1] == "table" || path[1] == "state"))
    return end > 3 && is_digits(path.back()) ? end - 1 : end;
  while (end > depth + 1 && tree.find(to_key(part_of(path, depth, end))) == nullptr) --end;
  return end;
}

/// `tree`, which is at `depth`, in the long form that the next step of the path is a key of.
Tree written_out(const Tree& tree, const Path& path, std::size_t depth) {
  if (depth == 0) return tree;
  const bool is_shape = path[0] == "heterogeneity" && depth > 1 && tree.is_map();
  if (is_digits(path[depth]) && (tree.is_scalar() || is_shape)) {
    return Tree::list({{"", tree}}, tree.origin);
  }
  const bool takes_file = path[depth - 1] == "cell" || path[depth - 1] == "intervals";
  if (!tree.is_scalar() || !takes_file) return tree;
  return Tree::map({{"file", tree}}, tree.origin);
}

Tree assign_from(const Tree& given, const Path& path, std::size_t depth, const Tree& value) {
  const Tree tree = written_out(given, path, depth);
  const std::size_t end = end_of_key(tree, path, depth, value);
  const std::string step = to_key(part_of(path, depth, end));
  const Tree* child = tree.find(step);
  if (child == nullptr && value.is_null()) return given;
  const bool is_last = end == path.size();
  const Tree replacement =
      is_last ? value : assign_from(child != nullptr ? *child : Tree{}, path, end, value);
  const bool removes = is_last && value.is_null();
  const std::string parent = to_key(part_of(path, 0, depth));
  if (tree.is_scalar()) {
    refuse(value.origin, to_key(path),
           fmt::format("{} is one value, and has no keys. Give {} itself.", parent, parent));
  }
  const auto number = item_number(step);
  const Origin& origin = tree.is_null() ? value.origin : tree.origin;
  if (tree.is_map() || (tree.is_null() && !number)) {
    Tree map = removes ? tree.without(step) : tree.with(step, replacement);
    map.origin = origin;
    return map;
  }
  std::vector<Entry> items = tree.entries();
  if (!number || *number > items.size()) {
    refuse(value.origin, to_key(path),
           fmt::format("{} is a list of {}, numbered from 0. Name one of its items, as in {}.0.",
                       parent, items.size(), parent));
  }
  if (*number == items.size()) items.emplace_back();
  items[*number].value = replacement;
  if (removes) items.erase(items.begin() + static_cast<std::ptrdiff_t>(*number));
  return Tree::list(std::move(items), origin);
}

}  // namespace

std::string Origin::where() const {
  if (!source) return "input";
  return source->has_lines && line > 0 ? fmt::format("{}:{}", source->name, line) : source->name;
}

Tree Tree::scalar(std::string text, Origin origin) {
  return {.kind = Kind::scalar, .text = std::move(text), .origin = std::move(origin)};
}

Tree Tree::name(std::string text, Origin origin) {
  Tree tree = scalar(std::move(text), std::move(origin));
  tree.is_name = true;
  return tree;
}

Tree Tree::number(double value, Origin origin) {
  return scalar(format_number(value), std::move(origin));
}

Tree Tree::numbers(const std::vector<double>& values) {
  std::vector<Entry> items;
  items.reserve(values.size());
  for (const double value : values) items.push_back({"", number(value)});
  return list(std::move(items));
}

Tree Tree::list(std::vector<Entry> items, Origin origin) {
  return collection(Kind::list, std::move(items), std::move(origin));
}

Tree Tree::map(std::vector<Entry> entries, Origin origin) {
  return collection(Kind::map, std::move(entries), std::move(origin));
}

const std::vector<Entry>& Tree::entries() const {
  static const std::vector<Entry> none;
  return children ? *children : none;
}

const Tree* Tree::find(std::string_view key) const {
  if (is_list()) {
    const auto number = item_number(key);
    return number && *number < entries().size() ? &entries()[*number].value : nullptr;
  }
  for (const Entry& entry : entries()) {
    if (same_but_for_case(entry.key, key)) return &entry.value;
  }
  return nullptr;
}

Tree Tree::with(const std::string& key, Tree value) const {
  std::vector<Entry> changed = entries();
  auto entry = std::find_if(changed.begin(), changed.end(),
                            [&](const Entry& other) { return same_but_for_case(other.key, key); });
  if (entry == changed.end()) entry = changed.insert(entry, {key, {}});
  entry->value = std::move(value);
  return map(std::move(changed), origin);
}

Tree Tree::without(std::string_view key) const {
  std::vector<Entry> kept = entries();
  std::erase_if(kept, [&](const Entry& entry) { return same_but_for_case(entry.key, key); });
  return map(std::move(kept), origin);
}

std::size_t Tree::weight() const {
  std::size_t subtrees = 1;
  for (const Entry& entry : entries()) subtrees += entry.value.weight();
  return subtrees;
}

bool equivalent(const Tree& left, const Tree& right) {
  if (left.kind != right.kind) return false;
  if (left.is_scalar()) {
    if (left.text == right.text) return true;
    // Whole numbers, such as seeds, can differ beyond the precision of a double.
    const auto number = parse_number(left.text);
    return number && number == parse_number(right.text) && !left.is_name && !right.is_name &&
           !(*number > 9e15 && is_digits(left.text) && is_digits(right.text));
  }
  return left.children == right.children ||
         std::equal(left.entries().begin(), left.entries().end(), right.entries().begin(),
                    right.entries().end(), [](const Entry& one, const Entry& other) {
                      return one.key == other.key && equivalent(one.value, other.value);
                    });
}

Path parse_path(std::string_view key, const Origin& origin) {
  std::string dotted = lower_case(key);
  std::replace(dotted.begin(), dotted.end(), '[', '.');
  std::erase(dotted, ']');
  Path path = split(dotted, '.');
  if (path.size() > limits::nesting / 2 || std::count(path.begin(), path.end(), "") > 0) {
    refuse(origin, "",
           fmt::format("'{}' is not a key. Write one such as cable.length or protocol.0.beats.",
                       excerpt(key)));
  }
  return with_whole_parameter_name(path);
}

std::string to_key(const Path& path) {
  std::string key;
  for (const std::string& step : path) key += (key.empty() ? "" : ".") + step;
  return key;
}

bool starts_with(const Path& path, const Path& prefix) {
  return prefix.size() <= path.size() && std::equal(prefix.begin(), prefix.end(), path.begin());
}

Tree assign(const Tree& root, const Path& path, const Tree& value, std::size_t depth) {
  return depth == path.size() ? value : assign_from(root, path, depth, value);
}

void refuse(const Origin& origin, std::string_view key, std::string_view problem) {
  throw InputError(
      fmt::format("{}: {}{}{}", origin.where(), excerpt(key), key.empty() ? "" : ": ", problem));
}

}  // namespace alternans::input
