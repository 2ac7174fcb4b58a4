# The program carries the importer and the kernels' source, so that both always match it.
file(GLOB importer_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/postprocess/alternans/_importer/*.py)
file(GLOB kernel_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/alternans/ionic/kernels/*.hpp)
foreach(file ionic/kernels/plug_in.cpp ionic/geometry/stencil.hpp parallel/box.hpp parallel/large_vector.hpp
             ionic/cells/cell_terms.hpp
             ionic/cells/voltage_tables.hpp ionic/events/step_reports.hpp ionic/geometry/blocks.hpp
             parallel/highway_targets.hpp)
  list(APPEND kernel_files ${PROJECT_SOURCE_DIR}/lib/alternans/${file})
endforeach()
set(bundle ${CMAKE_CURRENT_BINARY_DIR}/bundle.cpp)
add_custom_command(OUTPUT ${bundle} VERBATIM
  COMMAND ${CMAKE_COMMAND} "-DFILES=${importer_files};${kernel_files}" -DROOT=${PROJECT_SOURCE_DIR}
          -DOUTPUT=${bundle} -P ${CMAKE_CURRENT_SOURCE_DIR}/bundle.cmake
  DEPENDS ${importer_files} ${kernel_files} bundle.cmake)

alternans_module(importer
  SOURCES cache.cpp findings.cpp imported_cell.cpp plug_ins.cpp programs.cpp ${bundle}
  PUBLIC alternans_model
  PRIVATE alternans_ionic alternans_store ${CMAKE_DL_LIBS}
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
set_source_files_properties(${bundle} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h HINTS ${hwy_DIR}/../../../include REQUIRED)
target_compile_definitions(alternans_importer PRIVATE
  ALTERNANS_BUILD_COMPILER="${CMAKE_CXX_COMPILER}"
  ALTERNANS_CHECKOUT_PYTHON="${PROJECT_SOURCE_DIR}/.venv/bin/python"
  ALTERNANS_HIGHWAY_HEADERS="${HIGHWAY_INCLUDE_DIR}")
