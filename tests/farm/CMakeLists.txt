alternans_test(farm
  SOURCES block_test.cpp farm_test.cpp files_test.cpp run_test.cpp
  LINK alternans_farm RANKS 2 3)
