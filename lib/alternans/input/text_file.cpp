#include "alternans/input/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "alternans/input/limits.hpp"
#include "alternans/input/text.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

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

}  // namespace alternans::input
