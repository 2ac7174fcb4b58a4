#pragma once

#include <string>

#include "alternans/input/tree.hpp"

namespace alternans::input {

/// Reads one YAML document from UTF-8. Throws InputError for bad syntax, a repeated key, a decimal
/// comma that YAML would take for a separator, or anything past the limits.
Tree parse_yaml(const std::string& text, Source source);

/// A document that parse_yaml() reads back as `root`, which is a map.
std::string to_yaml(const Tree& root);
/// The same for any tree, on one line.
std::string to_flow(const Tree& tree);

}  // namespace alternans::input
