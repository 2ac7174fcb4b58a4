alternans_module(study
  SOURCES dynamic_pacing.cpp find_r1.cpp find_r2.cpp polynomial_fit.cpp restitution.cpp search.cpp
          strip.cpp
  PUBLIC alternans_model
  PRIVATE alternans_analysis fmt::fmt)
