#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace alternans::input {

/// The bytes of a file. Throws InputError if it cannot be read or is past the limit on size.
std::string read_file(const std::filesystem::path& file);

/// `bytes` as UTF-8 with plain spaces and "\n" line ends, from UTF-8, UTF-16, UTF-32 or
/// Windows-1252. Throws InputError, naming `source`, if they are not text.
std::string decode(std::string_view bytes, const std::string& source);

}  // namespace alternans::input
