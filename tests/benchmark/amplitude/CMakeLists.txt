alternans_benchmark(amplitude SOURCES amplitude_benchmark.cpp
  LINK alternans_amplitude alternans_analysis fmt::fmt)
