add_library(alternans_library INTERFACE)
add_library(alternans::alternans ALIAS alternans_library)
set_target_properties(alternans_library PROPERTIES EXPORT_NAME alternans)
install(TARGETS alternans_library EXPORT alternansTargets)

# One static library for each folder. PUBLIC and PRIVATE name what it links.
function(alternans_module name)
  cmake_parse_arguments(MODULE "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(alternans_${name} STATIC ${MODULE_SOURCES})
  # Reading the shared headers once shortens a build. Private names must differ within a folder.
  set_target_properties(alternans_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_features(alternans_${name} PUBLIC cxx_std_20)
  # Headers are included as "alternans/<folder>/<name>.hpp", here and once installed.
  target_include_directories(alternans_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(alternans_${name} PUBLIC ${MODULE_PUBLIC} PRIVATE ${MODULE_PRIVATE})
  target_link_libraries(alternans_library INTERFACE alternans_${name})
  install(TARGETS alternans_${name} EXPORT alternansTargets
          ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/alternans)
endfunction()

# From the lowest layer to the highest: a folder includes only those before it.
foreach(folder parallel model analysis amplitude ionic theory stability study reduction store
               importer catalog input experiment farm)
  add_subdirectory(alternans/${folder})
endforeach()
