alternans_module(analysis
  SOURCES nodal_areas.cpp node_shape.cpp node_tracks.cpp pattern.cpp tracker.cpp
  PUBLIC alternans_model)
