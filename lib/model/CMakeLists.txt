alternans_module(model
  SOURCES settings.cpp state.cpp
  PUBLIC alternans_parallel)
