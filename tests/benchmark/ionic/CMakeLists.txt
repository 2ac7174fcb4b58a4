alternans_benchmark(ionic SOURCES ionic_benchmark.cpp LINK alternans_ionic)
alternans_benchmark(sheet SOURCES sheet_benchmark.cpp LINK alternans_ionic)
alternans_benchmark(balance SOURCES balance_benchmark.cpp LINK alternans_ionic)
