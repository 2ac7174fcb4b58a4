#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {

struct InstructionSet {
  std::string_view key;  // in an input
  std::string_view name;
};

/// Code for one instruction set.
template <class Code>
struct CodeVariant : InstructionSet {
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

  std::array<CodeVariant<Code>, 4> widest_first() const {
    return {{{{"avx512", "AVX-512"}, avx512},
             {{"avx2", "AVX2"}, avx2},
             {{"neon", "NEON"}, neon},
             {{"portable", "portable"}, portable}}};
  }
  CodeVariant<Code> widest() const {
    const auto all = widest_first();
    return *std::ranges::find_if(all, &CodeVariant<Code>::code);
  }
  const Code* of(const InstructionSet& instructions) const {
    const auto all = widest_first();
    return std::ranges::find(all, instructions.key, &InstructionSet::key)->code;
  }

  /// Collective. The one that is `wanted`, or else the widest that every rank has: instruction sets
  /// round differently, and the bits must not depend on which rank holds a point.
  CodeVariant<Code> agreed(const Communicator& ranks, std::string_view wanted = "auto") const {
    for (const CodeVariant<Code>& variant : widest_first()) {
      if (wanted != "auto" && wanted != variant.key) continue;
      if (!ranks.any(variant.code == nullptr)) return variant;
    }
    throw InputError(fmt::format(
        "numerics.instructions: this CPU cannot run {}. Use auto, which picks one that it can.",
        wanted));
  }
};

}  // namespace alternans
