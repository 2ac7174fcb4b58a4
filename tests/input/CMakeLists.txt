alternans_test(input
  SOURCES any_key_test.cpp comparison_test.cpp examples_test.cpp heterogeneity_test.cpp
          reading_test.cpp refusal_test.cpp size_test.cpp slab_test.cpp sweep_test.cpp
          unused_keys_test.cpp
  LINK alternans_input RANKS 3)
target_compile_options(test_input PRIVATE -O0)
target_compile_definitions(test_input PRIVATE ALTERNANS_INPUT_FOLDER="${PROJECT_SOURCE_DIR}/input")
