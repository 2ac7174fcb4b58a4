#pragma once

// Finds the code that Highway has compiled for each instruction set. Include this before Highway.

#include "alternans/parallel/highway_targets.hpp"
#include "alternans/parallel/instruction_sets.hpp"
// Only after those:
#include <hwy/targets.h>

namespace alternans {

/// A function that returns the code for one instruction set. Only a CPU that has it may call it.
template <class Code>
using CodeGetter = const Code* (*)();

template <class Code>
CodeVariants<Code> variants_for_this_cpu(CodeGetter<Code> baseline,
                                         std::type_identity_t<CodeGetter<Code>> avx2,
                                         std::type_identity_t<CodeGetter<Code>> avx512) {
  const std::int64_t supported = hwy::SupportedTargets();
  CodeVariants<Code> variants{.portable = baseline()};
  if (avx512 != nullptr && (supported & HWY_AVX3) != 0) variants.avx512 = avx512();
  if (avx2 != nullptr && (supported & HWY_AVX2) != 0) variants.avx2 = avx2();
  if (std::string_view(hwy::TargetName(HWY_STATIC_TARGET)).starts_with("NEON")) {
    variants.neon = variants.portable;
  }
  return variants;
}

}  // namespace alternans

/// The CodeVariants of `getter`, a CodeGetter in HWY_NAMESPACE.
#define ALTERNANS_CODE_VARIANTS(getter)                                       \
  variants_for_this_cpu(HWY_STATIC_DISPATCH(getter), HWY_CHOOSE_AVX2(getter), \
                        HWY_CHOOSE_AVX3(getter))
