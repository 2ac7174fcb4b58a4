#pragma once

// The instruction sets that Highway compiles kernels for. Include this before Highway's headers.

#ifdef __aarch64__
// Every such CPU has NEON, so Highway's baseline will do, whatever a release calls it. Arrays of
// vectors need a length known when compiling, which rules out SVE.
#define HWY_COMPILE_ONLY_STATIC 1
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#else
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_EMU128 | HWY_SCALAR))
#endif
