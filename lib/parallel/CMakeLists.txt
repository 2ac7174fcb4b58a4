alternans_module(parallel
  SOURCES cable.cpp communicator.cpp errors.cpp field.cpp session.cpp
  PUBLIC MPI::MPI_CXX PkgConfig::PETSC fmt::fmt)
