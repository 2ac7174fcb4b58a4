# find_package(alternans) gives the library alternans::alternans.

enable_language(C)  # to find MPI and HDF5
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
alternans_find_linked_libraries()
if(ALTERNANS_MISSING)
  set(alternans_FOUND FALSE)
  set(alternans_NOT_FOUND_MESSAGE "It needs these libraries:\n${ALTERNANS_MISSING}")
  return()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/alternansTargets.cmake)
