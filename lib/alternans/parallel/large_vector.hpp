#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace alternans {

/// Asks for huge pages. Each step goes through all of a large array, for which small pages are too
/// many to remember.
template <class Value>
struct HugePageAllocator : std::allocator<Value> {
  using std::allocator<Value>::allocator;

  Value* allocate(std::size_t count) {
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    Value* const values = std::allocator<Value>::allocate(count);
    void* first = values;
    std::size_t bytes = count * sizeof(Value);
    if (std::align(huge_page, huge_page, first, bytes) != nullptr) {
      ::madvise(first, bytes / huge_page * huge_page, MADV_HUGEPAGE);
    }
    return values;
  }
};

template <class Value>
using LargeVector = std::vector<Value, HugePageAllocator<Value>>;

}  // namespace alternans
