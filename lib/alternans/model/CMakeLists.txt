alternans_module(model
  SOURCES biomarker.cpp calibration.cpp journal.cpp pulse.cpp region.cpp settings.cpp spool.cpp state.cpp
  PUBLIC alternans_parallel)
