// Compiled once for each built-in cell, whose name is ALTERNANS_CELL and whose equations are in
// ALTERNANS_CELL_FILE, and once more with ALTERNANS_TANGENT. Highway then reads this file again for
// each instruction set.

#include "alternans/ionic/cells/cell_model.hpp"
#include "alternans/ionic/kernels/headers.hpp"
#include "alternans/parallel/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "alternans/ionic/kernels/kernels.cpp"
#include <hwy/foreach_target.h>
// Only after foreach_target.h:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace alternans::ionic::ALTERNANS_CELL::HWY_NAMESPACE {

#include "alternans/ionic/kernels/all_kernels.hpp"
#if !defined(ALTERNANS_TANGENT) && HWY_TARGET == HWY_STATIC_TARGET
#include "alternans/ionic/kernels/own_names.hpp"
#endif

}  // namespace alternans::ionic::ALTERNANS_CELL::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace alternans::ionic::ALTERNANS_CELL {

CompiledCell compiled() {
#ifdef ALTERNANS_TANGENT
  return {ALTERNANS_CODE_VARIANTS(entry_points), {}};
#else
  return {ALTERNANS_CODE_VARIANTS(entry_points), HWY_STATIC_DISPATCH(own_names)()};
#endif
}

}  // namespace alternans::ionic::ALTERNANS_CELL
#endif
