alternans_test(analysis SOURCES pseudo_ecg_test.cpp tracker_test.cpp LINK alternans_analysis RANKS 3)
