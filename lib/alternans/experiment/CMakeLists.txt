alternans_module(experiment
  SOURCES analysis_quantities.cpp assignment.cpp measure.cpp measures/block_notices.cpp
          measures/ecg.cpp measures/excitation.cpp measures/steadiness.cpp measures/traces.cpp
          measures/afterdepolarisations.cpp measures/members.cpp
          monitor.cpp origin_state.cpp
          output_size.cpp pacing.cpp recorder.cpp results_layout.cpp resumption.cpp
          schedule.cpp stop.cpp study_run.cpp summary.cpp
  PUBLIC alternans_input alternans_store alternans_analysis)
