#include "alternans/input/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <limits>
#include <memory>

#include "alternans/input/limits.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

using namespace std::string_view_literals;

char lower_letter(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

bool is_control(char letter) {
  return static_cast<unsigned char>(letter) < ' ' || letter == '\x7f';
}

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* from = const_cast<char*>(bytes.data());  // iconv only reads it
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  if (unread > 0) iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) return std::nullopt;
  text.resize(text.size() - room);
  return text;
}

/// Without a byte-order mark, the zero bytes of the first character tell a wide encoding.
const char* wide_encoding(std::string_view bytes) {
  const auto zero = [&](std::size_t at) { return at < bytes.size() && bytes[at] == '\0'; };
  if (zero(0) && zero(1)) return "UTF-32BE";
  if (zero(2) && zero(3)) return "UTF-32LE";
  if (bytes.starts_with("\xfe\xff") || zero(0)) return "UTF-16BE";
  if (bytes.starts_with("\xff\xfe") || zero(1)) return "UTF-16LE";
  return nullptr;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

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

std::string read_file(const std::filesystem::path& file) {
  const auto unreadable = [&] {
    return InputError(fmt::format("{}: cannot be read ({}). Give the path of a readable file.",
                                  file.string(), std::strerror(errno)));
  };
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> stream(std::fopen(file.c_str(), "rb"), close);
  if (!stream) throw unreadable();
  std::string bytes;
  std::array<char, 65536> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > limits::file_bytes) {
      throw InputError(fmt::format("{}: larger than the limit of {} MiB. Is it the right file?",
                                   file.string(), limits::file_bytes >> 20));
    }
  }
  if (std::ferror(stream.get()) != 0) throw unreadable();
  return bytes;
}

std::string decode(std::string_view bytes, const std::string& source) {
  std::optional<std::string> converted;
  if (const char* encoding = wide_encoding(bytes)) {
    converted = to_utf8(bytes, encoding);
  } else {
    if (bytes.starts_with("\xef\xbb\xbf")) bytes.remove_prefix(3);
    for (const char* narrow : {"UTF-8", "CP1252", "ISO-8859-1"}) {
      if (!converted) converted = to_utf8(bytes, narrow);
    }
  }
  if (!converted) {
    throw InputError(source + ": not a text file, or a damaged one. Save it as UTF-8 text.");
  }
  std::string text = std::move(*converted);
  if (text.ends_with('\x1a')) text.pop_back();  // the end-of-file mark of DOS
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 8> plain_forms = {{
      {"\ufeff", ""},
      {"\u200b", ""},
      {"\u00a0", " "},
      {"\u202f", " "},
      {"\u2212", "-"},
      {"\r\n", "\n"},
      {"\r", "\n"},
      {"\f", ""},
  }};
  for (const auto& [from, to] : plain_forms) text = replace_all(text, from, to);
  const auto control = std::find_if(text.begin(), text.end(), [](char letter) {
    return is_control(letter) && letter != '\n' && letter != '\t';
  });
  if (control != text.end()) {
    throw InputError(fmt::format(
        "{}:{}: holds the control character {:#04x}, so it is not plain text. Save it as UTF-8 "
        "text.",
        source, std::count(text.begin(), control, '\n') + 1, static_cast<int>(*control)));
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = lower_letter(letter);
  return lower;
}

bool same_but_for_case(std::string_view left, std::string_view right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](char one, char other) { return lower_letter(one) == lower_letter(other); });
}

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (true) {
    const std::size_t end = text.find(separator);
    parts.emplace_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

bool is_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool groups_digits = text[at] == '_' && at > 0 && at + 1 < text.size() &&
                               is_digit(text[at - 1]) && is_digit(text[at + 1]);
    if (!groups_digits) plain += lower_letter(text[at]);
  }
  if (plain == ".inf"sv || plain == ".nan"sv) plain.erase(0, 1);
  if (plain.starts_with('-')) return std::nullopt;
  double value = 0;
  const char* end = plain.data() + plain.size();
  const auto result = std::from_chars(plain.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return sign * value + 0.0;  // -0 is 0
}

std::string format_number(double value) {
  if (std::isnan(value)) return ".nan";
  if (std::isinf(value)) return value > 0 ? ".inf" : "-.inf";
  std::string text = fmt::format("{}", value);
  const std::size_t exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos) {
    text.insert(exponent, ".0");
  }
  return text;
}

double tidy(double value) {
  return parse_number(fmt::format("{:.14g}", value)).value_or(value);
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 120);
  const auto within_character = [&] { return (text[length] & 0xc0) == 0x80; };
  while (length > 0 && length < text.size() && within_character()) --length;
  std::string shown(text.substr(0, length));
  std::replace_if(shown.begin(), shown.end(), is_control, ' ');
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
