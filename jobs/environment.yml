# All that the program, its plots and its tests need, for a machine on which you are not root.
# `jobs/conda.sh jobs/run.sh` makes this environment and runs the main job in it.
name: alternans
channels:
  - conda-forge
dependencies:
  # Tools
  - gcc=15
  - gxx=15
  - cmake
  - ninja
  - pkg-config
  # Libraries
  - mpich=5
  - petsc=3.25.*=real*
  - slepc=3.25.*=real*
  - hdf5=2.*=mpi_mpich*
  - yaml-cpp
  - fmt=12
  - libhwy=1
  - icu
  - libxml2-devel
  - libboost-headers
  - cli11
  - nlohmann_json
  - xxhash
  # Plots and imported cells
  - python>=3.10
  - pip
  - setuptools
  - h5py
  - lxml
  - matplotlib-base
  - myokit
  - numpy
  - pandas
  - pyyaml
  - scikit-image
  - scipy
  - xarray
  # Tests
  - gtest
  - gmock
  - rapidcheck
  - pytest
  - hypothesis
  - sundials
