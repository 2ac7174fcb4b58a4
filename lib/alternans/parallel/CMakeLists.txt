alternans_module(parallel
  SOURCES cable.cpp communicator.cpp core_census.cpp domain.cpp errors.cpp field.cpp frame.cpp
          grid.cpp halo.cpp profile.cpp session.cpp star_forest.cpp waiting.cpp
  PUBLIC MPI::MPI_CXX PkgConfig::PETSC fmt::fmt
  PRIVATE ${CMAKE_DL_LIBS})
# It defines MPI's functions, whose names PETSc's headers turn into macros.
set_source_files_properties(waiting.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
