#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "alternans/input/tree.hpp"
#include "alternans/model/settings.hpp"

namespace alternans::input {

/// A tree with its full key. Each conversion throws InputError if the tree is not what it asks for.
struct Value {
  Tree tree;
  std::string key;

  double number(const Range& range) const;
  std::int64_t whole(std::int64_t least, std::int64_t most) const;
  /// The one of `choices` that it is, in any letter case.
  std::string word(const std::vector<std::string>& choices) const;
  std::string text() const;
  /// A list's items. Any other value counts as a list of one.
  std::vector<Value> items() const;
  /// A map's entries, with their keys as written. An empty value counts as an empty map.
  std::vector<std::pair<std::string, Value>> entries() const;
  /// What is under `name`; null, at this value's line, if there is nothing.
  Value operator[](const std::string& name) const;
  /// The same, some steps down.
  Value at(const Path& path) const;

  /// The value as a message shows it.
  std::string shown() const;
  [[noreturn]] void refuse(std::string_view problem) const;
};

/// Reads a map with known keys, and keeps what it has read, defaults included, in a standard form.
/// A key without a fallback is required.
class Section {
 public:
  /// Throws InputError if `value` has a key that is not among `keys`. `elsewhere` lists full keys
  /// of other sections, to suggest for one that is out of place.
  Section(Value value, const std::vector<std::string>& keys,
          const std::function<std::vector<std::string>()>& elsewhere = {});

  bool has(const std::string& name) const { return value_.tree.find(name) != nullptr; }
  Value operator[](const std::string& name) const { return value_[name]; }
  /// Throws InputError, which shows `example` as its value, if there is no such key.
  Value required(const std::string& name, std::string_view example) const;

  double number(const std::string& name, const Range& range, std::optional<double> fallback = {});
  std::int64_t whole(const std::string& name, std::int64_t least, std::int64_t most,
                     std::optional<std::int64_t> fallback = {});
  std::uint64_t seed();
  std::string word(const std::string& name, const std::vector<std::string>& choices,
                   const std::optional<std::string>& fallback = {});

  void keep(const std::string& name, Tree resolved);
  /// Adds a comment to the key that was read last. It keeps only views of the texts.
  void explain(std::string_view meaning, std::string_view units);
  Tree resolved() const { return Tree::map(resolved_, value_.tree.origin); }

 private:
  Value value_;
  std::vector<Entry> resolved_;
};

/// "greater than 0", "from 0 to 1" and so on.
std::string describe(const Range& range);

}  // namespace alternans::input
