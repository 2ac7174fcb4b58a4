alternans_test(amplitude SOURCES maps_test.cpp patterns_test.cpp voltage_test.cpp
  LINK alternans_amplitude alternans_analysis hwy::hwy RANKS 2 3)
