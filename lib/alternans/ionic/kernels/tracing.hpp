// The quantities of one cell that can be traced: its variables, and then those that its equations
// pass through traced(). An imported cell has a function of its own for this.

HWY_INLINE void broadcast(const double* values, FloatConstants& vectors) {
  for (int k = 0; k < constant_count; ++k) reinterpret_cast<Floats*>(&vectors)[k] = values[k];
}

/// Calls `visit` with the name, the units and the value of each quantity that is traced().
template <class Visit>
void visit_traced(const double* state, const double* constants, Visit visit) {
  struct NotingPools : PlainPools {
    Visit& visit;

    HWY_ATTR void note(const char* name, const char* units, const Floats& value) {
      visit(name, units, hn::GetLane(value.raw));
    }
  };
  FloatConstants vectors;
  broadcast(constants, vectors);
  std::array<Floats, variables> values;
  for (int k = 0; k < variables; ++k) values[k] = state[k];
  std::array<Floats, Cell::gates> gates;
  for (int g = 0; g < Cell::gates; ++g) gates[g] = values[row.gate(g)];
  std::array<Floats, variables> rates;
  NotingPools pools{{values, rates, {0.0, 0.0}, vectors}, visit};
  Form::currents(values[0], curves_at(values[0], vectors).factor, gates, pools, vectors);
}

template <class Equations>
void trace_cell(const double* state, const double* constants, double* values) {
  if constexpr (FormOf<Equations>::is_short) {
    values = std::copy_n(state, variables, values);
    visit_traced(state, constants, [&](auto, auto, float value) { *values++ = value; });
  } else {
    Equations::trace(state, unpack(constants), values);
  }
}
