// Compiled at run time for an imported cell, whose generated equations are in ALTERNANS_CELL_FILE.
// The compiler's options choose the one instruction set.

#define HWY_COMPILE_ONLY_STATIC 1
#include "alternans/ionic/kernels/headers.hpp"
// Only after those:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace alternans::ionic::imported {
#include "alternans/ionic/kernels/all_kernels.hpp"
}  // namespace alternans::ionic::imported
HWY_AFTER_NAMESPACE();

extern "C" __attribute__((visibility("default"))) const alternans::ionic::CellKernels*
alternans_cell() {
  return alternans::ionic::imported::entry_points();
}
