#pragma once

#include <fmt/format.h>

#include <string_view>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {

/// Code for one instruction set.
template <class Code>
struct CodeVariant {
  std::string_view key;  // in an input
  std::string_view name;
  const Code* code;
};

/// The same code for each instruction set. Those that the build or this CPU lacks are null.
/// vector_targets.hpp fills it in.
template <class Code>
struct CodeVariants {
  const Code* avx512 = nullptr;
  const Code* avx2 = nullptr;
  const Code* neon = nullptr;
  const Code* portable = nullptr;

  /// Collective. The one that is `wanted`, or else the widest that every rank has: instruction sets
  /// round differently, and the bits must not depend on which rank holds a point.
  CodeVariant<Code> agreed(const Communicator& ranks, std::string_view wanted = "auto") const {
    const CodeVariant<Code> widest_first[] = {{"avx512", "AVX-512", avx512},
                                              {"avx2", "AVX2", avx2},
                                              {"neon", "NEON", neon},
                                              {"portable", "portable", portable}};
    for (const CodeVariant<Code>& variant : widest_first) {
      if (wanted != "auto" && wanted != variant.key) continue;
      if (!ranks.any(variant.code == nullptr)) return variant;
    }
    throw InputError(fmt::format(
        "numerics.instructions: this CPU cannot run {}. Use auto, which picks one that it can.",
        wanted));
  }
};

}  // namespace alternans
