// The kernels behind their interface.

Scales derive_constants(double* values) {
  PlainConstants constants = unpack(values);
  constants.derive();
  std::memcpy(values, &constants, sizeof(constants));
  return Cell::scales(constants);
}

void evaluate_curves(double voltage, const double* constants, const LevelSteps& steps,
                     bool is_scale_apart, double* values) {
  const auto [gates, factors] = is_scale_apart ? Cell::at_voltage(voltage, unpack(constants))
                                               : curves_at(voltage, unpack(constants));
  for (const Kinetics<double>& gate : gates) *values++ = gate.steady;
  for (const double factor : factors) *values++ = factor;
  for (int level = 0; level < levels; ++level) {
    for (int g = 0; g < Cell::gates; ++g) {
      *values++ = is_scale_apart && g == scaled_gate
                      ? gates[g].rate * steps[level]
                      : gate_coefficient<double>(gates[g].rate, steps[level], level);
    }
  }
}

void evaluate_buffer_slopes(const double* values, const double* calcium, std::ptrdiff_t count,
                            double* slopes) {
  const PlainConstants constants = unpack(values);
  for (std::ptrdiff_t k = 0; k < count; ++k)
    slopes[k] = Cell::buffering(0, calcium[k], constants).slope;
}

const CellKernels* entry_points() {
  static constexpr CellKernels cell = {.version = cell_interface_version,
                                       .lanes = Floats::lanes,
                                       .rows = row,
                                       .sodium_gates = sodium_gates_of<Cell>(),
                                       .factors = Cell::factors,
                                       .constants = constant_count,
                                       .table_segments = Form::table_segments,
                                       .tabulates_by_power = picks_in_registers,
                                       .reads_coupling = Form::reads_coupling,
                                       .pool_scales = Form::pool_scales.data(),
                                       .derive = derive_constants,
                                       .curves = evaluate_curves,
                                       .buffer_slopes = evaluate_buffer_slopes,
                                       .equilibrate_totals = equilibrate_block_totals,
                                       .step_quiet = quiet_blocks,
                                       .step_tiles = step_tiles,
                                       .step_band = step_band,
                                       .step_line = grid_window,
                                       .step_fine_line = fine_window,
                                       .conclude_front = conclude_block,
#ifdef ALTERNANS_TANGENT
                                       .step_uniform = nullptr,
                                       .trace = nullptr
#else
                                       .step_uniform = uniform_stage,
                                       .trace = trace_cell<Cell>
#endif
  };
  return &cell;
}
