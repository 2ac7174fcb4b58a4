alternans_module(stability
  SOURCES continuation.cpp derivative_check.cpp mode_shape.cpp multipliers.cpp onset.cpp periodic_state.cpp
          petsc_callbacks.cpp sharing_out.cpp stability.cpp transect.cpp unknowns.cpp
  PUBLIC alternans_model
  PRIVATE alternans_analysis PkgConfig::SLEPC)
