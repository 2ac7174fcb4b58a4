alternans_module(input
  SOURCES axis.cpp comparison.cpp csv.cpp duration.cpp experiment.cpp heterogeneity.cpp
          hidden_values.cpp plan.cpp protocol.cpp reader.cpp runs.cpp section.cpp tables.cpp
          text.cpp tree.cpp yaml_reader.cpp yaml_writer.cpp
  PUBLIC alternans_catalog
  PRIVATE alternans_analysis yaml-cpp::yaml-cpp Iconv::Iconv)
