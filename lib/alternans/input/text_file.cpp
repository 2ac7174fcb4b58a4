#include "alternans/input/text_file.hpp"

#include <fmt/format.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>

#include "alternans/input/limits.hpp"
#include "alternans/input/text.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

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
  static_assert(U_CHARSET_IS_UTF8, "ICU must take bytes with no byte-order mark as UTF-8");
  const auto size = static_cast<std::int32_t>(bytes.size());
  UErrorCode status = U_ZERO_ERROR;
  std::string text;
  icu::UnicodeString(bytes.data(), size,
                     ucnv_detectUnicodeSignature(bytes.data(), size, nullptr, &status))
      .toUTF8String(text);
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
        "{}:{}: holds the control character {:#04x}, so it is not plain text, or is UTF-16 or "
        "UTF-32 with no byte-order mark. Save it as UTF-8 text.",
        source, std::count(text.begin(), control, '\n') + 1, static_cast<int>(*control)));
  }
  return text;
}

}  // namespace alternans::input
