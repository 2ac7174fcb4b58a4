alternans_test(ionic
  SOURCES accuracy_test.cpp biomarker_test.cpp block_test.cpp calcium_diffusion_test.cpp detector_test.cpp
          differential_test.cpp failure_test.cpp model_test.cpp new_cell_test.cpp numerics_test.cpp one_point_wide_test.cpp resolved_front_test.cpp
          resolved_band_test.cpp
          science_test.cpp tile_diffusion_test.cpp sheet_events_test.cpp sheet_test.cpp
          tangent_test.cpp time_skewing_test.cpp
  LINK alternans_ionic hwy::hwy RANKS 2 3 SLOW)

# The cell of docs/guides/new-cell.md is its only block of C++. One instruction set will do for it.
set(page ${PROJECT_SOURCE_DIR}/docs/guides/new-cell.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
file(READ ${page} text)
string(REGEX MATCH "```cpp\n([^`]*)```" block "${text}")
set(equations "${CMAKE_MATCH_1}")
file(CONFIGURE OUTPUT toy.hpp CONTENT "@equations@" @ONLY)
alternans_add_cell(test_ionic toy ${CMAKE_CURRENT_BINARY_DIR}/toy.hpp)
set_property(SOURCE ${CMAKE_CURRENT_BINARY_DIR}/toy_kernels.cpp
  PROPERTY COMPILE_DEFINITIONS HWY_COMPILE_ONLY_STATIC)

alternans_add_cell(test_ionic passive ionic/passive.hpp)
set_property(SOURCE ${CMAKE_CURRENT_BINARY_DIR}/passive_kernels.cpp
  PROPERTY COMPILE_DEFINITIONS HWY_COMPILE_ONLY_STATIC)
