alternans_module(study
  SOURCES alternans_onset.cpp find_r1.cpp find_r2.cpp polynomial_fit.cpp restitution.cpp
          restitution_cable.cpp search.cpp
  PUBLIC alternans_model
  PRIVATE alternans_analysis alternans_stability fmt::fmt)
