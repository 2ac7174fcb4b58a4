#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace alternans::input {

/// The bytes of a file. Throws InputError if it cannot be read or is past the limit on size.
std::string read_file(const std::filesystem::path& file);

/// `bytes` as UTF-8 with plain spaces and "\n" line ends, from the encoding that their
/// byte-order mark names, or else UTF-8. A byte that is not of that encoding, as from an older code
/// page, becomes U+FFFD. Throws InputError, naming `source`, if they are not text.
std::string decode(std::string_view bytes, const std::string& source);

}  // namespace alternans::input
