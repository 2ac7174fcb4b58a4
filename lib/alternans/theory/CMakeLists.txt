find_package(nlohmann_json REQUIRED)

alternans_module(theory
  SOURCES dispersion.cpp expansions.cpp jumps.cpp onset.cpp report.cpp sensitivity.cpp voltage.cpp
  PUBLIC alternans_model
  PRIVATE fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_include_directories(alternans_theory SYSTEM PRIVATE ${BOOST_MATH_INCLUDE_DIR})
