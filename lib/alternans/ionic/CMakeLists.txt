# Each cell is cells/<name>.hpp. The first is the default.
set(cells shiferaw_fox fox)

alternans_module(ionic
  SOURCES beat_biomarkers.cpp beat_map.cpp cost.cpp descriptions.cpp divergence.cpp
          dual_tissue.cpp grid_error.cpp population_model.cpp
          mode_measures.cpp observed_tissue.cpp options.cpp paced_model.cpp step_choice.cpp
          step_trial.cpp sub_cells.cpp tissue.cpp wave_responses.cpp
          band/band_cover.cpp band/band_points.cpp band/band_store.cpp band/band_tiles.cpp
          band/edge_links.cpp band/fine_band.cpp band/fine_lattice.cpp band/heat_passes.cpp
          cells/cell_code.cpp cells/cell_model.cpp cells/cell_names.cpp cells/cell_parameters.cpp
          cells/cell_variables.cpp cells/parameter_profile.cpp cells/release_noise.cpp
          cells/starts.cpp cells/voltage_tables.cpp
          ${CMAKE_CURRENT_BINARY_DIR}/cell_models.cpp
          events/ancestry.cpp events/beat_fields.cpp events/dense_output.cpp events/detector.cpp
          events/event_log.cpp events/filaments.cpp events/firings.cpp events/format_1.cpp
          events/interpolation.cpp events/own_levels.cpp events/tips.cpp events/verdict.cpp
          events/wave.cpp events/wave_tracker.cpp events/activation_log.cpp
          events/biomarker_meter.cpp
          geometry/links.cpp geometry/calcium_diffusion.cpp geometry/coupling.cpp geometry/dealing.cpp
          geometry/diffusion_stencil.cpp geometry/geometry.cpp geometry/cable_ends.cpp
          geometry/tile_diffusion.cpp geometry/block_exchange.cpp geometry/tiling.cpp
          geometry/subdivision.cpp
          kernels/tissue_kernels.cpp
          pacing/feedback.cpp pacing/own_beats.cpp pacing/paced_tissue.cpp pacing/pacemaker.cpp
          pacing/ring.cpp pacing/validation.cpp
          steppers/block_state.cpp steppers/block_stepper.cpp steppers/cable_steps.cpp
          steppers/carried_fields.cpp steppers/population_stepper.cpp
          steppers/continuum_stepper.cpp steppers/fine_points.cpp steppers/fine_windows.cpp
          steppers/grid_windows.cpp steppers/multirate_stepper.cpp steppers/spans.cpp
          steppers/step_sizes.cpp steppers/stepper.cpp steppers/tile_steps.cpp
          steppers/tile_window.cpp steppers/time_skewing.cpp steppers/uniform_stepper.cpp
          steppers/windows.cpp
  PUBLIC alternans_model
  PRIVATE hwy::hwy)
set_source_files_properties(kernels/tissue_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Compiles the kernels of a cell into a target. `file` is what an #include calls its equations.
# A further name is the namespace of the kernels that carry a tangent.
function(alternans_add_cell target cell file)
  # Every cell passes through the same whole-vector code, so fused products cannot depend on ranks.
  set(options -Wno-stringop-overflow -ffp-contract=fast -fno-math-errno -fno-strict-aliasing)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Work that is done in the order in which it is written starts the long chains early.
    list(APPEND options -fno-tree-ter)
  endif()
  if(ALTERNANS_SANITIZE)
    # Checks on the address of each temporary vector would keep thousands of them out of registers,
    # and the compiler busy for many minutes. Accesses to arrays and the heap are still checked.
    list(APPEND options -fno-sanitize-address-use-after-scope
         -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  endif()
  foreach(space ${cell} ${ARGN})
    set(source ${CMAKE_CURRENT_BINARY_DIR}/${space}_kernels.cpp)
    if(NOT space STREQUAL cell)
      set(tangent "#define ALTERNANS_TANGENT")
    endif()
    file(CONFIGURE OUTPUT ${source} CONTENT [[
@tangent@
#define ALTERNANS_CELL @space@
#define ALTERNANS_CELL_FILE "@file@"
#include "alternans/ionic/kernels/kernels.cpp"
]] @ONLY)
    target_sources(${target} PRIVATE ${source})
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${options}"
      SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
  endforeach()
endfunction()

foreach(cell ${cells})
  alternans_add_cell(alternans_ionic ${cell} alternans/ionic/cells/${cell}.hpp ${cell}_tangent)
  foreach(space ${cell} ${cell}_tangent)
    string(APPEND cell_declarations "namespace ${space} { CompiledCell compiled(); }\n")
  endforeach()
  string(APPEND cell_calls 
    "built_in_cell(\"${cell}\", ${cell}::compiled(), ${cell}_tangent::compiled()), ")
endforeach()
list(GET cells 0 first_cell)
configure_file(cells/cell_models.cpp.in cell_models.cpp @ONLY)
