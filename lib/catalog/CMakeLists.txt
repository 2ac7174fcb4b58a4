alternans_module(catalog
  SOURCES catalog.cpp
  PUBLIC alternans_model
  PRIVATE $<TARGET_NAME_IF_EXISTS:alternans_amplitude> $<TARGET_NAME_IF_EXISTS:alternans_ionic>
          $<TARGET_NAME_IF_EXISTS:alternans_study>)
