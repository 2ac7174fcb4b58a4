#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/parallel/instruction_sets.hpp"

namespace alternans::ionic {

/// Whether the multirate steps also carry a tangent.
enum class Tangent : bool { none, carried };

/// A cell model on each instruction set.
struct CellModel {
  std::string name;
  CellNames names;
  /// For an instruction set that this CPU has. It does not communicate, and may have to compile.
  std::function<const CellKernels&(const InstructionSet&, Tangent)> kernels;
  std::optional<ChosenSteps> steps = {};

  CellCode code(const InstructionSet& instructions, Tangent tangent = Tangent::none) const {
    return {kernels(instructions, tangent), *tissue_kernels().of(instructions), names, steps};
  }
  /// Collective. The root goes first, so that the others find what it has compiled.
  CellCode code_on(const Communicator& ranks, const InstructionSet& instructions,
                   Tangent tangent = Tangent::none) const;
};

/// What the compiled file of a built-in cell gives.
struct CompiledCell {
  CodeVariants<CellKernels> variants;
  CellNames names;  // empty with a tangent
};

CellModel built_in_cell(std::string name, CompiledCell plain, const CompiledCell& with_tangent);

/// The built-in cells, the default first.
const std::vector<CellModel>& cell_models();

/// Collective. The one that is `wanted`, or else the widest that every rank has.
inline InstructionSet agreed_instructions(const Communicator& ranks,
                                          std::string_view wanted = "auto") {
  return tissue_kernels().agreed(ranks, wanted);
}
/// The widest that this CPU has.
inline InstructionSet own_instructions() {
  return tissue_kernels().widest();
}

}  // namespace alternans::ionic
