alternans_benchmark(ionic SOURCES ionic_benchmark.cpp LINK alternans_ionic)
