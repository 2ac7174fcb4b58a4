#pragma once

// What the kernels use, to be included before Highway. A plug-in is compiled from these too, so
// they must need no other library.

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstring>
#include <limits>
#include <numbers>
#include <tuple>
#include <type_traits>
#include <utility>

#include "alternans/ionic/kernels/cell_kernels.hpp"
#include "alternans/parallel/highway_targets.hpp"

#define ALTERNANS_UNROLL _Pragma("GCC unroll 64")
#define ALTERNANS_KERNEL __attribute__((noinline, flatten))
#define ALTERNANS_UNROLL_PAIR _Pragma("GCC unroll 2")
