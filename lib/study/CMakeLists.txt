alternans_module(study
  SOURCES dynamic_pacing.cpp find_r1.cpp find_r2.cpp polynomial_fit.cpp restitution.cpp search.cpp
          strip.cpp
  PUBLIC alternans_model
  PRIVATE alternans_analysis fmt::fmt)
set_source_files_properties(find_r1.cpp find_r2.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
