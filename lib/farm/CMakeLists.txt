alternans_module(farm
  SOURCES admission.cpp console.cpp contents.cpp merge.cpp origins.cpp run.cpp status.cpp
          stop_rule.cpp survey.cpp sweep.cpp tickets.cpp
  PUBLIC alternans_experiment)
