#include "alternans/store/checksum.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#define XXH_INLINE_ALL
#define XXH_NO_XXH3
#include <xxhash.h>

namespace alternans::store {
namespace {

std::string checksum_line(const OpenFile& file, std::int64_t size) {
  constexpr std::int64_t block = 1 << 18;
  XXH64_state_t state;
  XXH64_reset(&state, 0);
  for (std::int64_t offset = 0; offset < size; offset += block) {
    const std::string bytes = file.read(offset, std::min(block, size - offset));
    XXH64_update(&state, bytes.data(), bytes.size());
  }
  return fmt::format("\nxxh64 {:016x}\n", XXH64_digest(&state));
}

}  // namespace

std::string checksum(std::string_view bytes) {
  return fmt::format("{:016x}", XXH64(bytes.data(), bytes.size(), 0));
}

void append_checksum(const Path& path) {
  const OpenFile file(path, O_RDWR | O_APPEND);
  file.write(checksum_line(file, file.size()));
}

std::string_view without_checksum(std::string_view contents) {
  return contents.substr(0, contents.rfind("\nxxh64 "));
}

bool is_intact(const Path& path) {
  const OpenFile file(path, O_RDONLY | O_NONBLOCK);
  const std::int64_t line_size = std::ssize(checksum_line(file, 0));
  const std::int64_t size = file.size() - line_size;
  return size > 0 && file.read(size, line_size) == checksum_line(file, size);
}

}  // namespace alternans::store
