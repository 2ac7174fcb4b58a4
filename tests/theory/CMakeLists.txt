find_package(nlohmann_json REQUIRED)

alternans_test(theory
  SOURCES onset_test.cpp jumps_test.cpp report_test.cpp voltage_test.cpp
  LINK alternans_theory alternans_amplitude nlohmann_json::nlohmann_json)
