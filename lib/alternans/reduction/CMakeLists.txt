alternans_module(reduction
  SOURCES amplitude_equation.cpp first_mode.cpp linear_fit.cpp reduce.cpp reduced_onset.cpp report.cpp
          saturation_fit.cpp short_cable.cpp smoother.cpp
  PUBLIC alternans_model
  PRIVATE alternans_amplitude alternans_analysis alternans_stability fmt::fmt hwy::hwy)
