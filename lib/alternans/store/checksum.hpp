#pragma once

#include <string>
#include <string_view>

#include "alternans/store/files.hpp"

namespace alternans::store {

/// The XXH64 hash of `bytes`, in 16 hexadecimal digits.
std::string checksum(std::string_view bytes);

/// Appends a line with the checksum of all that a file holds. HDF5 ignores such a tail.
void append_checksum(const Path& path);
/// Whether not one byte has changed since append_checksum().
bool is_intact(const Path& path);
/// The contents of an intact file, as they were before append_checksum().
std::string_view without_checksum(std::string_view contents);

}  // namespace alternans::store
