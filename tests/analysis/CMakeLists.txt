alternans_test(analysis
  SOURCES nodal_lines_test.cpp nodal_surfaces_test.cpp pseudo_ecg_test.cpp tracker_test.cpp
  LINK alternans_analysis RANKS 3)
