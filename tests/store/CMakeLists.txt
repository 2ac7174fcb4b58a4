# Libraries that replace calls to the system and to HDF5. tests/command_line preloads them.
foreach(name failing_calls local_locks stale_lookups)
  add_library(${name} SHARED ${name}.cpp)
  target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
endforeach()
target_link_libraries(failing_calls PRIVATE hdf5::hdf5 MPI::MPI_CXX)

alternans_test(store
  SOURCES collective_write_test.cpp liveness_test.cpp mounts_test.cpp
  LINK failing_calls alternans_store hdf5::hdf5 RANKS 2 3)
