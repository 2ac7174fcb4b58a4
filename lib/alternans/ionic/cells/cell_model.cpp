#include "alternans/ionic/cells/cell_model.hpp"

#include <utility>

namespace alternans::ionic {

CellCode CellModel::code_on(const Communicator& ranks, const InstructionSet& instructions,
                            Tangent tangent) const {
  if (names.is_generated) {
    ranks.on_root([&] { kernels(instructions, tangent); });
    ranks.collectively([&] { kernels(instructions, tangent); });
  }
  return code(instructions, tangent);
}

CellModel built_in_cell(std::string name, CompiledCell plain, const CompiledCell& with_tangent) {
  return {std::move(name), std::move(plain.names),
          [variants = std::array{plain.variants, with_tangent.variants}](
              const InstructionSet& instructions, Tangent tangent) -> const CellKernels& {
            const CodeVariants<CellKernels>& all = variants.at(tangent == Tangent::carried ? 1 : 0);
            // A test's cell may be compiled for the baseline alone.
            return all.of(instructions) != nullptr ? *all.of(instructions) : *all.portable;
          }};
}

}  // namespace alternans::ionic
