#pragma once

#include <map>
#include <string>
#include <vector>

#include "alternans/importer/cache.hpp"
#include "alternans/ionic/cells/cell_model.hpp"

namespace alternans::importer {

/// One cell's compiled kernels, each made when it is first needed.
class PlugIns {
 public:
  PlugIns(std::string cell_name, std::string equations)
      : cell_name_(std::move(cell_name)),
        equations_(std::move(equations)),
        cache_(CacheEntry::of_equations(equations_)) {}

  /// The instruction set need not be this CPU's.
  Path compile(const InstructionSet& instructions, ionic::Tangent tangent) const;
  /// It stays loaded for as long as the program runs.
  const ionic::CellKernels& load(const InstructionSet& instructions, ionic::Tangent tangent);

 private:
  std::string cell_name_;
  std::string equations_;
  CacheEntry cache_;
  std::map<std::string, const ionic::CellKernels*> loaded_;
};

/// Those that the hosts of a cluster with this architecture may choose.
std::vector<InstructionSet> likely_instruction_sets();

}  // namespace alternans::importer
