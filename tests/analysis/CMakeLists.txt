alternans_test(analysis SOURCES tracker_test.cpp LINK alternans_analysis RANKS 3)
