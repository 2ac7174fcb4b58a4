# libFuzzer comes with Clang; run.sh sets this option.
option(ALTERNANS_FUZZER "Build the fuzzer of the input readers" OFF)
if(ALTERNANS_FUZZER)
  target_compile_options(alternans_input PRIVATE -fsanitize=fuzzer-no-link)
  # The readers are fuzzed with toy models, and Clang is very slow to instrument the real kernels.
  target_compile_options(alternans_ionic PRIVATE -fno-sanitize=all)
  add_executable(fuzz_readers readers.cpp)
  target_include_directories(fuzz_readers PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(fuzz_readers PRIVATE alternans_input -fsanitize=fuzzer)
endif()
