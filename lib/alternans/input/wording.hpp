#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace alternans::input {

/// `text` made short and printable for a message.
std::string excerpt(std::string_view text);
/// "a, b or c"
std::string alternatives(const std::vector<std::string>& words);
/// The candidate that `word` is most likely a slip for, if any is close.
std::optional<std::string> nearest(std::string_view word,
                                   const std::vector<std::string>& candidates);

}  // namespace alternans::input
