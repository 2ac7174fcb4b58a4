#include "alternans/ionic/geometry/blocks.hpp"

#include <sys/mman.h>

#include <memory>

namespace alternans::ionic {

// Each step goes through all of a large array, for which small pages are too many to remember.
BlockArray::BlockArray(std::ptrdiff_t blocks, int rows) : rows_(rows) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const auto count = static_cast<std::size_t>((blocks + 2 * ghost_blocks) * rows);
  storage_.reserve(count);
  void* first = storage_.data();
  std::size_t bytes = count * sizeof(FloatRow);
  if (std::align(huge_page, 2 * huge_page, first, bytes) != nullptr) {
    ::madvise(first, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
  storage_.resize(count);
}

}  // namespace alternans::ionic
