#pragma once

#include <string>

#include "alternans/input/reader.hpp"

/// An input that was stored before the front was resolved by default means the grid wherever it
/// names no front. A resolved input therefore says, in its last line, if it is not of that kind.
namespace alternans::input {

inline constexpr std::string_view version_line = "# input_version: 2\n";

bool has_version(const std::string& text);

/// Whether a text is a resolved input with no version.
bool is_earlier_resolved_input(const std::string& text);

/// Those with which a resolved input is read.
Defaults defaults_within(const std::string& resolved);

/// Those with which an input goes on from the `stored` one, so that it keeps that one's front.
Defaults defaults_to_continue(const std::string& stored, const Catalog& catalog);

}  // namespace alternans::input
