alternans_test(study SOURCES searches_test.cpp
  LINK alternans_study alternans_amplitude alternans_analysis alternans_theory RANKS 2)
alternans_test(restitution SOURCES restitution_test.cpp
  LINK alternans_study alternans_ionic RANKS 2 SLOW)
