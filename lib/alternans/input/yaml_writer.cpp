// yaml-cpp's emitter leaves a name such as 010 unquoted, and is too slow for each run of a sweep.

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "alternans/input/number_text.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/yaml.hpp"

namespace alternans::input {
namespace {

bool needs_quotes(const std::string& text, bool is_name) {
  const auto is_letter = [](char letter) {
    return std::isalpha(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '/';
  };
  const auto is_plain = [&](char letter) {
    return is_letter(letter) ||
           std::string_view("0123456789.+-").find(letter) != std::string_view::npos;
  };
  if (text.empty() || !std::all_of(text.begin(), text.end(), is_plain)) return true;
  if (parse_number(text)) return is_name;
  if (!is_letter(text.front())) return true;
  const auto reserved = {"null", "true", "false", "yes", "no", "on", "off"};
  return std::any_of(reserved.begin(), reserved.end(),
                     [&](const char* word) { return same_but_for_case(text, word); });
}

std::string scalar_text(const std::string& text, bool is_name) {
  if (!needs_quotes(text, is_name)) return text;
  std::string quoted = "\"";
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7f') {
      quoted += fmt::format("\\x{:02x}", static_cast<int>(letter));
      continue;
    }
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

bool fits_one_line(const Tree& tree) {
  return std::all_of(tree.entries().begin(), tree.entries().end(), [](const Entry& entry) {
    return entry.value.entries().empty() && entry.meaning.empty();
  });
}

void write_block(const Tree& tree, const std::string& indent, std::string& text) {
  constexpr std::size_t comment_column = 30;
  for (const Entry& entry : tree.entries()) {
    std::string line = indent + (tree.is_list() ? "-" : scalar_text(entry.key, true) + ":");
    if (tree.is_map() && !fits_one_line(entry.value)) {
      text += line + "\n";
      write_block(entry.value, indent + "  ", text);
      continue;
    }
    line += " " + to_flow(entry.value);
    if (!entry.meaning.empty()) {
      line.resize(std::max(line.size(), comment_column), ' ');
      line.append("  # ").append(entry.meaning);
      if (!entry.units.empty() && entry.units != "1") line += fmt::format(" [{}]", entry.units);
    }
    text += line + "\n";
  }
}

}  // namespace

std::string to_flow(const Tree& tree) {
  if (tree.is_null()) return "null";
  if (tree.is_scalar()) return scalar_text(tree.text, tree.is_name);
  std::string text = tree.is_list() ? "[" : "{";
  for (const Entry& entry : tree.entries()) {
    if (text.size() > 1) text += ", ";
    if (tree.is_map()) text += scalar_text(entry.key, true) + ": ";
    text += to_flow(entry.value);
  }
  return text + (tree.is_list() ? "]" : "}");
}

std::string to_yaml(const Tree& root) {
  std::string text;
  write_block(root, "", text);
  return text;
}

}  // namespace alternans::input
