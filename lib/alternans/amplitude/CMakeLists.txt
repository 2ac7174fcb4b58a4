alternans_module(amplitude
  SOURCES amplitude_model.cpp beat_map.cpp calcium_maps.cpp calcium_scatter.cpp
          calibrated_maps.cpp cell_response.cpp coarse_grid.cpp convolution.cpp descriptions.cpp
          kernels.cpp profiles.cpp running_integral.cpp voltage_equation.cpp
  PUBLIC alternans_model
  PRIVATE fmt::fmt hwy::hwy)
# Highway reads this file once for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
