alternans_module(study
  SOURCES find_r1.cpp find_r2.cpp search.cpp
  PUBLIC alternans_model
  PRIVATE alternans_analysis fmt::fmt)
