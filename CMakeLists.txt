cmake_minimum_required(VERSION 3.20)
project(alternans VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "A parallel simulator of cardiac alternans")

option(ALTERNANS_TESTS "Build the tests" ON)
option(ALTERNANS_BENCHMARKS "Build the benchmarks" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# A product that the compiler fuses in one loop and not in its remainder would make the results
# depend on where a rank's share ends. Kernels fuse by name instead.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off)

include(GNUInstallDirs)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.17)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial. Install libhdf5-openmpi-dev, "
                      "or load an HDF5 module built with MPI and set HDF5_ROOT.")
endif()
find_package(yaml-cpp REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp)  # its name before release 0.8
  add_library(yaml-cpp::yaml-cpp INTERFACE IMPORTED)
  target_link_libraries(yaml-cpp::yaml-cpp INTERFACE yaml-cpp)
endif()
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

add_subdirectory(lib)
if(TARGET alternans_farm)
  add_subdirectory(apps)
endif()
if(ALTERNANS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
