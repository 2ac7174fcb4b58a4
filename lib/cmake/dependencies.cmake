# Finds the libraries that alternans uses, and lists in ALTERNANS_MISSING all that it cannot, so
# that one attempt tells a user everything. The installed package includes this file too.

set(ALTERNANS_MISSING "")

macro(alternans_need found name debian_package)
  if(NOT ${found})
    string(APPEND ALTERNANS_MISSING "  ${name} (on Debian: ${debian_package})\n")
  endif()
endmacro()

macro(alternans_find_linked_libraries)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS C CXX)
  alternans_need(MPI_FOUND MPI "libopenmpi-dev openmpi-bin")

  find_package(PkgConfig QUIET)
  alternans_need(PKG_CONFIG_FOUND pkg-config pkg-config)
  if(DEFINED ENV{PETSC_DIR})  # as PETSc's own builds and most modules set it
    list(APPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{PETSC_DIR}")
  endif()
  if(DEFINED ENV{SLEPC_DIR})
    list(APPEND CMAKE_PREFIX_PATH "$ENV{SLEPC_DIR}/$ENV{PETSC_ARCH}" "$ENV{SLEPC_DIR}")
  endif()
  if(PKG_CONFIG_FOUND)
    pkg_search_module(SLEPC QUIET IMPORTED_TARGET SLEPc>=3.17 slepc>=3.17)
    pkg_search_module(PETSC QUIET IMPORTED_TARGET PETSc>=3.17 petsc>=3.17)
  endif()
  alternans_need(PETSC_FOUND "PETSc 3.17 or newer" libpetsc-real-dev)
  alternans_need(SLEPC_FOUND "SLEPc 3.17 or newer" libslepc-real-dev)

  set(HDF5_PREFER_PARALLEL ON)
  find_package(HDF5 QUIET COMPONENTS C HL)
  alternans_need(HDF5_IS_PARALLEL "HDF5 built with MPI" libhdf5-openmpi-dev)

  find_package(yaml-cpp QUIET)
  alternans_need(yaml-cpp_FOUND yaml-cpp libyaml-cpp-dev)
  if(yaml-cpp_FOUND AND NOT TARGET yaml-cpp::yaml-cpp)  # its name before release 0.8
    add_library(yaml-cpp::yaml-cpp INTERFACE IMPORTED)
    target_link_libraries(yaml-cpp::yaml-cpp INTERFACE yaml-cpp)
  endif()

  find_package(LibXml2 QUIET)
  alternans_need(LibXml2_FOUND libxml2 libxml2-dev)
  find_package(fmt QUIET)
  alternans_need(fmt_FOUND fmt libfmt-dev)
  find_package(hwy QUIET)
  alternans_need(hwy_FOUND Highway libhwy-dev)
  find_package(ICU QUIET COMPONENTS uc)
  alternans_need(ICU_FOUND ICU libicu-dev)
endmacro()

# Only the build needs these.
macro(alternans_find_header_libraries)
  find_path(BOOST_MATH_INCLUDE_DIR boost/math/tools/roots.hpp)
  alternans_need(BOOST_MATH_INCLUDE_DIR Boost.Math libboost-dev)
  find_package(CLI11 QUIET)
  alternans_need(CLI11_FOUND CLI11 libcli11-dev)
  find_package(nlohmann_json QUIET)
  alternans_need(nlohmann_json_FOUND "nlohmann/json" nlohmann-json3-dev)
  find_path(XXHASH_INCLUDE_DIR xxhash.h)
  alternans_need(XXHASH_INCLUDE_DIR xxHash libxxhash-dev)
endmacro()
