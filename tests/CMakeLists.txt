add_library(test_support STATIC support/main.cpp)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC alternans_parallel GTest::gmock rapidcheck)

# Lets Open MPI run in a container, as root, with more ranks than cores.
set(ALTERNANS_TEST_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_pml=ob1 RC_PARAMS=seed=20140507
  ASAN_OPTIONS=detect_leaks=0)  # Open MPI's plug-ins leak, and are unloaded before they are named

# A GoogleTest program, test_<name>. One process runs all of it. The suites whose names end in
# "OnRanks" run again on each number of ranks in RANKS. With SLOW, those whose names begin with
# "Slow" run apart, under the label slow.
function(alternans_test name)
  cmake_parse_arguments(TEST "SLOW" "" "SOURCES;LINK;RANKS" ${ARGN})
  add_executable(test_${name} ${TEST_SOURCES})
  target_link_libraries(test_${name} PRIVATE test_support ${TEST_LINK})
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON)
  target_compile_options(test_${name} PRIVATE -O1)
  add_test(NAME ${name} COMMAND_EXPAND_LISTS
    COMMAND test_${name} $<$<BOOL:${TEST_SLOW}>:--gtest_filter=-Slow*>)
  set(tests ${name})
  if(TEST_SLOW)
    add_test(NAME ${name}_slow COMMAND test_${name} --gtest_filter=Slow*)
    set_tests_properties(${name}_slow PROPERTIES LABELS slow)
    list(APPEND tests ${name}_slow)
  endif()
  foreach(ranks ${TEST_RANKS})
    add_test(NAME ${name}_on_${ranks}_ranks
      COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_${name}>
              --gtest_filter=*OnRanks.*)
    set_tests_properties(${name}_on_${ranks}_ranks PROPERTIES PROCESSORS 2)
    list(APPEND tests ${name}_on_${ranks}_ranks)
  endforeach()
  set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${ALTERNANS_TEST_ENVIRONMENT}" TIMEOUT 900)
endfunction()

# A Google Benchmark program, bin/benchmark_<name>, with its own main().
function(alternans_benchmark name)
  if(NOT ALTERNANS_BENCHMARKS)
    return()
  endif()
  cmake_parse_arguments(BENCHMARK "" "" "SOURCES;LINK" ${ARGN})
  find_package(benchmark REQUIRED)
  add_executable(benchmark_${name} ${BENCHMARK_SOURCES})
  target_include_directories(benchmark_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(benchmark_${name} PRIVATE benchmark::benchmark ${BENCHMARK_LINK})
  set_target_properties(benchmark_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
list(FILTER folders INCLUDE REGEX "^(benchmark/)?[a-z_]+/CMakeLists.txt$")
foreach(folder ${folders})
  get_filename_component(folder ${folder} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
