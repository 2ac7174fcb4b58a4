alternans_module(catalog
  SOURCES catalog.cpp
  PUBLIC alternans_model
  PRIVATE alternans_amplitude alternans_importer alternans_ionic alternans_reduction
          alternans_stability alternans_study)
