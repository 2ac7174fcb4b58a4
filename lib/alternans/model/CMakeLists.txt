alternans_module(model
  SOURCES journal.cpp region.cpp settings.cpp spool.cpp state.cpp
  PUBLIC alternans_parallel)
