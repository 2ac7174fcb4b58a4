alternans_module(analysis
  SOURCES block_tally.cpp contours.cpp drift.cpp isosurfaces.cpp least_squares.cpp
          nodal_areas.cpp nodal_sets.cpp
          node_shape.cpp node_tracks.cpp pattern.cpp phase_map.cpp pseudo_ecg.cpp tracker.cpp
          transects.cpp
  PUBLIC alternans_model)
