alternans_module(experiment
  SOURCES analysis_quantities.cpp assignment.cpp ecg_listener.cpp monitor.cpp output_size.cpp
          pacing.cpp recorder.cpp results_layout.cpp resumption.cpp schedule.cpp excitation_layout.cpp
          stop.cpp study_run.cpp summary.cpp
  PUBLIC alternans_input alternans_store alternans_analysis)
