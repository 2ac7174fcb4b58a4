alternans_module(input
  SOURCES axis.cpp calibration_section.cpp
          cell_files.cpp comparison.cpp csv.cpp duration.cpp earlier_inputs.cpp
          experiment.cpp footprint.cpp grid_section.cpp heterogeneity.cpp intervals.cpp
          key_audit.cpp local_tables.cpp memory_limits.cpp number_text.cpp output_section.cpp
          plan.cpp protocol.cpp quantities.cpp reader.cpp regions.cpp resolution.cpp runs.cpp
          sample.cpp section.cpp tables.cpp text.cpp text_file.cpp tree.cpp unused_keys.cpp
          drug_section.cpp members.cpp population_section.cpp start_section.cpp
          wording.cpp yaml_reader.cpp yaml_writer.cpp
  PUBLIC alternans_catalog
  PRIVATE alternans_analysis alternans_store yaml-cpp::yaml-cpp ICU::uc)
