alternans_test(input
  SOURCES comparison_test.cpp heterogeneity_test.cpp reading_test.cpp refusal_test.cpp
          sweep_test.cpp
  LINK alternans_input RANKS 3)
set_target_properties(test_input PROPERTIES UNITY_BUILD ON)
target_compile_options(test_input PRIVATE -O0)
