alternans_test(stability
  SOURCES mode_shape_test.cpp
  LINK alternans_stability
  RANKS 3)
