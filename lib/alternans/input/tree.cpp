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

/// An imported cell's parameters have dots in their names, which do not lead any deeper.
Path with_whole_parameter_name(Path path) {
  static const Path shape_keys = {"shape", "mode", "start", "end",  "from",   "to",
                                  "value", "sd",   "seed",  "file", "column", "distribution"};
  const bool is_in_stage =
      path[0] == "protocol" && path.size() > 3 && (path[2] == "set" || path[2] == "ramp");
  const bool is_varied = path[0] == "heterogeneity";
  if (path[0] != "parameters" && !is_in_stage && !is_varied) return path;
  const std::size_t name = is_in_stage ? 3 : 1;
  while (path.size() > name + 1) {
    const std::string& next = path[name + 1];
    if (is_digits(next) || (is_varied && std::ranges::count(shape_keys, next) > 0)) break;
    path[name] += "." + next;
    path.erase(path.begin() + static_cast<std::ptrdiff_t>(name) + 1);
  }
  return path;
}

Tree assign_from(const Tree& tree, const Path& path, std::size_t depth, const Tree& value) {
  const std::string& step = path[depth];
  const Tree* child = tree.find(step);
  if (child == nullptr && value.is_null()) return tree;
  const bool is_last = depth + 1 == path.size();
  const Tree replacement =
      is_last ? value : assign_from(child != nullptr ? *child : Tree{}, path, depth + 1, value);
  const bool removes = is_last && value.is_null();
  const std::string parent =
      to_key({path.begin(), path.begin() + static_cast<std::ptrdiff_t>(depth)});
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
  return with_whole_parameter_name(std::move(path));
}

std::string to_key(const Path& path) {
  std::string key;
  for (const std::string& step : path) key += (key.empty() ? "" : ".") + step;
  return key;
}

bool starts_with(const Path& path, const Path& prefix) {
  return prefix.size() <= path.size() && std::equal(prefix.begin(), prefix.end(), path.begin());
}

Tree assign(const Tree& root, const Path& path, const Tree& value) {
  return path.empty() ? value : assign_from(root, path, 0, value);
}

void refuse(const Origin& origin, std::string_view key, std::string_view problem) {
  throw InputError(
      fmt::format("{}: {}{}{}", origin.where(), excerpt(key), key.empty() ? "" : ": ", problem));
}

}  // namespace alternans::input
