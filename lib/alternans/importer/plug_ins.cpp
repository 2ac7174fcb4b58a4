#include "alternans/importer/plug_ins.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "alternans/importer/programs.hpp"

namespace alternans::importer {
namespace {

std::string plug_in_name(const InstructionSet& instructions, ionic::Tangent tangent) {
  return fmt::format("{}{}.so", instructions.key,
                     tangent == ionic::Tangent::carried ? "_tangent" : "");
}

// Those of alternans_add_cell(), which gives their reasons.
std::vector<std::string> compiler_options(const InstructionSet& instructions,
                                          ionic::Tangent tangent) {
  std::vector<std::string> options = {"-std=c++20",
                                      "-O2",
                                      "-w",
                                      "-shared",
                                      "-fPIC",
                                      "-fvisibility=hidden",
                                      "-ffp-contract=fast",
                                      "-fno-math-errno",
                                      "-fno-strict-aliasing",
                                      "-fno-tree-ter",
                                      "-idirafter",
                                      ALTERNANS_HIGHWAY_HEADERS};
  if (tangent == ionic::Tangent::carried) options.emplace_back("-DALTERNANS_TANGENT");
  if (instructions.key.starts_with("avx")) {
    options.insert(options.end(),
                   {"-mavx2", "-mfma", "-mbmi", "-mbmi2", "-mf16c", "-maes", "-mpclmul"});
  }
  if (instructions.key == "avx512") {
    options.insert(options.end(),
                   {"-mavx512f", "-mavx512vl", "-mavx512dq", "-mavx512bw", "-mavx512cd"});
  }
  return options;
}

}  // namespace

Path PlugIns::compile(const InstructionSet& instructions, ionic::Tangent tangent) const {
  const auto make = [&](const Path& workshop, const Path& target) {
    report_progress(fmt::format("importing {}: compiling its {} for {}", cell_name_,
                                tangent == ionic::Tangent::carried ? "derivative" : "kernels",
                                instructions.name));
    store::replace_text(workshop / "lib/cell.hpp", equations_, store::Durable::no);
    std::vector<std::string> words = compiler_options(instructions, tangent);
    words.insert(words.begin(), compiler_program());
    words.insert(words.end(), {"-DALTERNANS_CELL_FILE=\"cell.hpp\"", "-I", workshop / "lib", "-o",
                               target, workshop / "lib/alternans/ionic/kernels/plug_in.cpp"});
    const Ending ending = run_program(words);
    if (ending.status == 0) return;
    throw SystemError(fmt::format(
        "{} could not be compiled for {}. That needs a C++20 compiler, which ALTERNANS_CXX can "
        "name, and Highway's headers. On a host without them, first run `alternans compile` on "
        "one that has them. {} gives: {}",
        cell_name_, instructions.name, words.front(), ending.output));
  };
  return cache_.provide(plug_in_name(instructions, tangent), make);
}

const ionic::CellKernels& PlugIns::load(const InstructionSet& instructions,
                                        ionic::Tangent tangent) {
  const ionic::CellKernels*& kernels = loaded_[plug_in_name(instructions, tangent)];
  if (kernels != nullptr) return *kernels;
  const Path path = compile(instructions, tangent);
  void* const library = ::dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* const entry = library != nullptr ? ::dlsym(library, "alternans_cell") : nullptr;
  if (entry == nullptr) throw unloadable(path.parent_path(), ::dlerror());
  const ionic::CellKernels* found = reinterpret_cast<const ionic::CellKernels* (*)()>(entry)();
  if (found->version != ionic::cell_interface_version) {
    throw SystemError(fmt::format("{} has version {} of the cells' interface, not {}. Remove it",
                                  path.string(), found->version, ionic::cell_interface_version));
  }
  kernels = found;
  return *kernels;
}

std::vector<InstructionSet> likely_instruction_sets() {
  std::vector<InstructionSet> sets;
#ifdef __x86_64__
  for (const InstructionSet& set : CodeVariants<ionic::CellKernels>().widest_first()) {
    if (set.key.starts_with("avx")) sets.push_back(set);
  }
#endif
  sets.push_back(ionic::own_instructions());
  return sets;
}

}  // namespace alternans::importer
