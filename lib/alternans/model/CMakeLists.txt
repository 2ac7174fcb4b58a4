alternans_module(model
  SOURCES calibration.cpp journal.cpp region.cpp settings.cpp spool.cpp state.cpp
  PUBLIC alternans_parallel)
