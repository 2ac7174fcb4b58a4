alternans_module(analysis
  SOURCES block_tally.cpp nodal_areas.cpp node_shape.cpp node_tracks.cpp pattern.cpp pseudo_ecg.cpp
          tracker.cpp
  PUBLIC alternans_model)
