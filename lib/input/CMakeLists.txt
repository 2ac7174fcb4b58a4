alternans_module(input
  SOURCES experiment.cpp
  PUBLIC alternans_catalog)
