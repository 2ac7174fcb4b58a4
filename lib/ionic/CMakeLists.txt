# Each cell is cells/<name>.hpp. The first is the default.
set(cells shiferaw_fox fox)

alternans_module(ionic
  SOURCES cable_model.cpp descriptions.cpp
          cells/cell_parameters.cpp cells/cell_terms.cpp ${CMAKE_CURRENT_BINARY_DIR}/cell_models.cpp
          events/beat_check.cpp events/interpolation.cpp events/responses.cpp
          geometry/ghosts.cpp
          steppers/fronts.cpp steppers/multirate_stepper.cpp steppers/step_sizes.cpp
          steppers/time_skewing.cpp steppers/uniform_stepper.cpp
  PUBLIC alternans_model
  PRIVATE hwy::hwy)

# Every cell passes through the same whole-vector code, so fused products cannot depend on ranks.
set(kernel_options -Wno-stringop-overflow -ffp-contract=fast -fno-math-errno -fno-strict-aliasing)
if(ALTERNANS_SANITIZE)
  # Checks on the address of each temporary vector would keep thousands of them out of registers,
  # and the compiler busy for many minutes. Accesses to arrays and the heap are still checked.
  list(APPEND kernel_options -fno-sanitize-address-use-after-scope
       -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
endif()

foreach(cell ${cells})
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${cell}_kernels.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT [[
#define ALTERNANS_CELL @cell@
#define ALTERNANS_CELL_FILE "alternans/ionic/cells/@cell@.hpp"
#include "alternans/ionic/kernels/kernels.cpp"
]] @ONLY)
  target_sources(alternans_ionic PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${kernel_options}"
    SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
  string(APPEND cell_declarations "namespace ${cell} { CellModel model(const char* name); }\n")
  string(APPEND cell_calls "${cell}::model(\"${cell}\"), ")
endforeach()
configure_file(cells/cell_models.cpp.in cell_models.cpp @ONLY)
