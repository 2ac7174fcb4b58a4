alternans_test(theory SOURCES onset_test.cpp jumps_test.cpp voltage_test.cpp LINK alternans_theory)
