#include "alternans/input/wording.hpp"

#include <algorithm>
#include <limits>

#include "alternans/input/limits.hpp"
#include "alternans/input/text.hpp"

namespace alternans::input {
namespace {

/// The fewest insertions, deletions, changes and swaps of neighbours that turn one into the other.
std::size_t edit_distance(std::string_view left, std::string_view right) {
  std::vector<std::vector<std::size_t>> cost(left.size() + 1,
                                             std::vector<std::size_t>(right.size() + 1));
  for (std::size_t i = 0; i <= left.size(); ++i) {
    for (std::size_t j = 0; j <= right.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 120);
  const auto within_character = [&] { return (text[length] & 0xc0) == 0x80; };
  while (length > 0 && length < text.size() && within_character()) --length;
  std::string shown(text.substr(0, length));
  std::replace_if(shown.begin(), shown.end(), is_control, ' ');
  constexpr std::string_view undecoded = "\ufffd";
  for (std::size_t at = 0; (at = shown.find(undecoded, at)) != std::string::npos;)
    shown.replace(at, undecoded.size(), "<not UTF-8>");
  return length < text.size() ? shown + "..." : shown;
}

std::string alternatives(const std::vector<std::string>& words) {
  std::string text;
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (index > 0) text += index + 1 < words.size() ? ", " : " or ";
    text += words[index];
  }
  return text;
}

std::optional<std::string> nearest(std::string_view word,
                                   const std::vector<std::string>& candidates) {
  if (word.size() > limits::name_bytes) return std::nullopt;
  const std::string lower = lower_case(word);
  std::optional<std::string> best;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  for (const std::string& candidate : candidates) {
    const std::string other = lower_case(candidate);
    // Whole words left off the end are likelier than a slip that makes another name.
    const std::size_t distance = other.starts_with(lower + "_") ? 0 : edit_distance(lower, other);
    const bool shortened = std::min(lower.size(), other.size()) >= 3 &&
                           (other.starts_with(lower) || lower.starts_with(other));
    const bool close = 2 * distance <= std::max(lower.size(), other.size());
    if ((close || shortened) && distance < least) {
      best = candidate;
      least = distance;
    }
  }
  return best;
}

}  // namespace alternans::input
