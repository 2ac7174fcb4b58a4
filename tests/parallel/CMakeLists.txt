alternans_test(parallel SOURCES parallel_test.cpp waiting_test.cpp RANKS 2 3)
