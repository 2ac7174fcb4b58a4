#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace alternans::input {

/// A file, or one --set.
struct Source {
  std::string name;
  std::filesystem::path folder = {};  // where its relative paths start
  bool has_lines = true;
};

struct Origin {
  std::shared_ptr<const Source> source;
  int line = 0;  // from 1; 0 if unknown

  /// "file:line"
  std::string where() const;
};

struct Entry;

/// A piece of an input that remembers where it was written. Copies share their children, so an
/// alias or a run of a sweep costs only what it changes.
struct Tree {
  enum class Kind { null, scalar, list, map };
  Kind kind = Kind::null;
  std::string text = {};
  bool is_name = false;  // never to be written so that it reads as a number
  Origin origin = {};
  std::shared_ptr<const std::vector<Entry>> children = {};

  static Tree scalar(std::string text, Origin origin = {});
  static Tree name(std::string text, Origin origin = {});
  static Tree number(double value, Origin origin = {});
  static Tree numbers(const std::vector<double>& values);
  static Tree list(std::vector<Entry> items, Origin origin = {});
  static Tree map(std::vector<Entry> entries, Origin origin = {});

  bool is_null() const { return kind == Kind::null; }
  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }

  /// A map's entries, or a list's items with empty keys.
  const std::vector<Entry>& entries() const;
  /// A map's value under `key` in any letter case, or a list's item of that number.
  const Tree* find(std::string_view key) const;
  /// A copy of this map with `value` under `key`, or without `key`.
  Tree with(const std::string& key, Tree value) const;
  Tree without(std::string_view key) const;
  /// The number of its subtrees at any depth, itself included.
  std::size_t weight() const;
};

struct Entry {
  std::string key;
  Tree value;
  std::string_view meaning = {};  // these two make a comment, and belong to the catalog
  std::string_view units = {};
};

/// Whether two trees say the same, wherever they were written and however numbers are spelled.
bool equivalent(const Tree& left, const Tree& right);

/// The steps from the root to a subtree: keys, and the numbers of items from 0.
using Path = std::vector<std::string>;

/// Reads "protocol.1.beats" or "protocol[1].beats", in lower case. Throws InputError.
Path parse_path(std::string_view key, const Origin& origin);
std::string to_key(const Path& path);
bool starts_with(const Path& path, const Path& prefix);

/// `root` with `value` in place of whatever is at `path`. A null value removes that, and the
/// number after a list's last adds an item. Throws InputError if the path leads nowhere. `root` is
/// what the first `depth` steps lead to.
Tree assign(const Tree& root, const Path& path, const Tree& value, std::size_t depth = 0);

/// Throws the InputError "file:line: key: problem".
[[noreturn]] void refuse(const Origin& origin, std::string_view key, std::string_view problem);

}  // namespace alternans::input
