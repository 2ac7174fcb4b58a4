alternans_test(ionic
  SOURCES accuracy_test.cpp model_test.cpp numerics_test.cpp science_test.cpp time_skewing_test.cpp
  LINK alternans_ionic RANKS 2 3)
