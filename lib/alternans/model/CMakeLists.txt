alternans_module(model
  SOURCES settings.cpp spool.cpp state.cpp
  PUBLIC alternans_parallel)
