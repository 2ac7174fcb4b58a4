#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>
#include <utility>

#include "alternans/input/limits.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/wording.hpp"
#include "alternans/input/yaml.hpp"

namespace alternans::input {
namespace {

[[noreturn]] void refuse_nesting(const Origin& origin) {
  refuse(origin, "",
         fmt::format("nested deeper than the limit of {} levels. Look for unclosed brackets.",
                     limits::nesting));
}

/// Whether YAML made these two values of one number with a comma, such as 1,25.
bool could_be_one_number(const Tree& left, std::string_view right) {
  const std::string_view whole = left.text;
  return left.is_scalar() && !left.is_name &&
         is_digits(whole.substr(whole.starts_with('-') ? 1 : 0)) && is_digits(right.substr(0, 1)) &&
         right.find('.') == std::string_view::npos;
}

/// Builds the tree from the parser's events, which unlike yaml-cpp's own tree show repeated keys
/// and let the limits act before the memory is spent.
class TreeBuilder : public YAML::EventHandler {
 public:
  explicit TreeBuilder(std::shared_ptr<const Source> source) : source_(std::move(source)) {}

  const Tree& root() const { return root_; }
  /// The key that was being read when the parser gave up.
  std::string key() const {
    Path path;
    for (const Open& open : open_) {
      if (open.is_list) path.push_back(std::to_string(open.entries.size()));
      if (open.key) path.push_back(open.key->text);
    }
    return to_key(path);
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // yaml-cpp answers a stray comma with empty documents for ever.
    if (mark.pos == document_position_) {
      refuse(origin(mark), "", "not valid YAML. Remove the stray character.");
    }
    document_position_ = mark.pos;
    count({1, 0, 0}, mark);
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add_leaf(Tree{.origin = origin(mark)}, mark, anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Tree tree = Tree::scalar(value, origin(mark));
    tree.is_name = tag == "!";  // quoted
    add_leaf(std::move(tree), mark, anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto anchored = anchors_.find(anchor);
    if (anchored == anchors_.end()) {
      refuse(origin(mark), key(), "this alias refers to what it is part of. Write the value out.");
    }
    const auto& [tree, size] = anchored->second;
    count(size, mark);
    add(tree, size, mark, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    begin(true, mark, anchor);
  }
  void OnSequenceEnd() override { end(); }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    begin(false, mark, anchor);
  }
  void OnMapEnd() override { end(); }

 private:
  /// Of a tree with its aliases written out.
  struct Size {
    std::size_t values;
    std::size_t bytes;
    std::size_t depth;
  };
  /// A list or a map whose end is still to come.
  struct Open {
    bool is_list;
    YAML::Mark mark;
    YAML::anchor_t anchor;
    Size size = {1, 0, 1};
    std::vector<Entry> entries = {};
    std::optional<Tree> key = {};
    std::map<std::string, int> lines = {};  // of the keys, in lower case
    std::vector<Entry> merged = {};         // what "<<" brings
    int item_end = 0;
    std::string tight_pair = {};  // two items such as 1,25
    bool has_spaced_pair = false;
  };

  Origin origin(const YAML::Mark& mark) const { return {source_, mark.line + 1}; }

  void count(const Size& size, const YAML::Mark& mark) {
    values_ += size.values;
    bytes_ += size.bytes;
    if (open_.size() + size.depth > limits::nesting) refuse_nesting(origin(mark));
    if (values_ > limits::values || bytes_ > limits::file_bytes) {
      refuse(origin(mark), key(),
             fmt::format("with its aliases written out, the input passes the limit of {} values "
                         "or {} MiB. Use fewer aliases, or a range in place of a long list.",
                         limits::values, limits::file_bytes >> 20));
    }
  }

  void begin(bool is_list, const YAML::Mark& mark, YAML::anchor_t anchor) {
    count({1, 0, 1}, mark);
    open_.push_back({is_list, mark, anchor});
  }

  void end() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    if (!closed.tight_pair.empty() && closed.has_spaced_pair) {
      refuse(origin(closed.mark), key(),
             fmt::format("'{}' may be one number with a comma, or two. Write decimals with a "
                         "point, and a space after each comma of a list.",
                         excerpt(closed.tight_pair)));
    }
    for (Entry& entry : closed.merged) {
      if (closed.lines.emplace(lower_case(entry.key), 0).second) {
        closed.entries.push_back(std::move(entry));
      }
    }
    const auto make = closed.is_list ? Tree::list : Tree::map;
    add(make(std::move(closed.entries), origin(closed.mark)), closed.size, closed.mark,
        closed.anchor);
  }

  void add_leaf(Tree tree, const YAML::Mark& mark, YAML::anchor_t anchor) {
    const Size size{1, tree.text.size(), 0};
    count(size, mark);
    add(std::move(tree), size, mark, anchor);
  }

  void add(Tree tree, const Size& size, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = {tree, size};
    if (open_.empty()) {
      if (tree.is_null()) return;
      if (!root_.is_null()) {
        refuse(tree.origin, "", "a second YAML document starts here. Keep one in each file.");
      }
      root_ = std::move(tree);
      return;
    }
    Open& parent = open_.back();
    parent.size = {parent.size.values + size.values, parent.size.bytes + size.bytes,
                   std::max(parent.size.depth, size.depth + 1)};
    if (parent.is_list) {
      add_item(parent, std::move(tree), mark);
    } else if (parent.key) {
      const Tree name = *std::exchange(parent.key, std::nullopt);
      add_entry(parent, name, std::move(tree));
    } else if (tree.is_scalar()) {
      parent.key = std::move(tree);
    } else {
      refuse(tree.origin, key(), "a key is missing here, or is not a word. Write key: value.");
    }
  }

  static void add_item(Open& list, Tree item, const YAML::Mark& mark) {
    if (!list.entries.empty()) {
      const Tree& previous = list.entries.back().value;
      if (mark.pos != list.item_end + 1) {
        list.has_spaced_pair = true;
      } else if (could_be_one_number(previous, item.text) && list.tight_pair.empty()) {
        list.tight_pair = previous.text + "," + item.text;
      }
    }
    list.item_end = mark.pos + static_cast<int>(item.text.size());
    list.entries.push_back({"", std::move(item)});
  }

  void add_entry(Open& map, const Tree& name, Tree value) const {
    const auto full_key = [&](const std::string& last) {
      return key().empty() ? last : key() + "." + last;
    };
    if (value.is_null() && !name.is_name && !map.entries.empty() &&
        could_be_one_number(map.entries.back().value, name.text)) {
      const Entry& previous = map.entries.back();
      refuse(name.origin, full_key(previous.key),
             fmt::format("'{},{}' has a comma. Write a decimal point and no thousands separator, "
                         "as in 1.25 or 8000.",
                         excerpt(previous.value.text), excerpt(name.text)));
    }
    const std::string word(trim(name.text));
    const auto [first, is_new] = map.lines.emplace(lower_case(word), name.origin.line);
    if (!is_new) {
      refuse(name.origin, full_key(word),
             fmt::format("duplicate key, first given on line {} and here again as '{}'. Keep one "
                         "of the two.",
                         first->second, excerpt(to_flow(value))));
    }
    if (word == "<<" && !name.is_name) {
      if (!value.is_list()) value = Tree::list({{"", value}}, value.origin);
      for (const Entry& part : value.entries()) {
        if (!part.value.is_map()) refuse(name.origin, full_key(word), "only a map can be merged.");
        map.merged.insert(map.merged.end(), part.value.entries().begin(),
                          part.value.entries().end());
      }
      return;
    }
    value.origin = name.origin;
    map.entries.push_back({word, std::move(value)});
  }

  std::shared_ptr<const Source> source_;
  Tree root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, std::pair<Tree, Size>> anchors_;
  std::size_t values_ = 0;
  std::size_t bytes_ = 0;
  int document_position_ = -1;
};

/// yaml-cpp scans all of a bracketed value before it reports any of it, which for a file of
/// nothing but brackets or commas takes gigabytes. This rough count comes first.
void check_brackets(const std::string& text, Origin origin) {
  std::size_t depth = 0;
  std::size_t separators = 0;
  bool in_comment = false;
  char previous = ' ';
  for (const char letter : text) {
    if (letter == '#' && (previous == ' ' || previous == '\n')) in_comment = true;
    previous = letter;
    if (letter == '\n') {
      in_comment = false;
      ++origin.line;
    }
    if (in_comment) continue;
    if ((letter == '[' || letter == '{') && ++depth > 100 * limits::nesting) refuse_nesting(origin);
    if ((letter == ']' || letter == '}') && depth > 0) --depth;
    if ((letter == ',' || letter == ':') && ++separators > limits::values) {
      refuse(origin, "",
             fmt::format("the input passes the limit of {} values. Use a range in place of a "
                         "long list.",
                         limits::values));
    }
  }
}

std::string line_of(const std::string& text, int number) {
  std::istringstream lines(text);
  std::string line;
  while (number-- > 0) {
    if (!std::getline(lines, line)) return "";
  }
  return line;
}

}  // namespace

Tree parse_yaml(const std::string& text, Source source) {
  const auto shared = std::make_shared<const Source>(std::move(source));
  check_brackets(text, {shared, 1});
  TreeBuilder builder(shared);
  std::istringstream stream(text + "\n");
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    const int last_line = static_cast<int>(std::count(text.begin(), text.end(), '\n')) +
                          (text.ends_with('\n') ? 0 : 1);
    const int number = std::min(error.mark.line + 1, last_line);
    const std::string line = line_of(text, number);
    refuse({shared, number}, builder.key(),
           fmt::format("not valid YAML ({}) at '{}'. {}", excerpt(error.msg), excerpt(trim(line)),
                       line.find('\t') != std::string::npos
                           ? "Indent with spaces, not tabs."
                           : "Check the indentation, that each colon has a space after it, and "
                             "that brackets and quotes are closed, here and just above."));
  }
  Tree root = builder.root();
  if (root.is_null()) root.origin = {shared, 1};
  return root;
}

}  // namespace alternans::input
