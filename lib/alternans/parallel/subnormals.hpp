#pragma once

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

namespace alternans {

/// While it lives, numbers too small to be normalised count as zero. Whatever dies away passes
/// through them, and x86 takes a hundred times longer over each.
class FlushSubnormals {
 public:
#ifdef __SSE2__
  FlushSubnormals() : saved_(_mm_getcsr()) {
    _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
  }
  ~FlushSubnormals() {
    _mm_setcsr(saved_);
  }
#else
  FlushSubnormals() {}  // NOLINT(modernize-use-equals-default): it would count as unused
#endif
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

}  // namespace alternans
