// The channels and the exchanger of Fox, McHarg and Gilmour (2002), which both cells use.
// Like a cell's file, this is compiled once for each instruction set, and so has no include guard.
// Units: ms, mV, uA/uF, and mM for sodium and potassium.

template <class T>
struct ChannelConstants {
  T gas_constant, temperature, faraday, na_o, na_i, k_o, k_i, ks_na_ratio;
  T g_na, tau_j_scale, g_k1, k_mk1, g_kr, g_ks, g_to, g_kp;
  T rt_f, e_na, e_k, e_ks, g_k1_now, g_kr_now, j_rate_scale;  // derived

  /// The defaults are those of Fox et al.
  void name_each(Namer& name) {
    name.positive(gas_constant, "gas_constant", 8.314, "J/(mol K)", "gas constant");
    name.positive(temperature, "temperature", 310, "K", "temperature, in RT/F only");
    name.positive(faraday, "faraday", 96.5, "C/mmol", "Faraday's constant");
    name.positive(na_o, "na_o", 138, "mM", "sodium outside");
    name.positive(na_i, "na_i", 10, "mM", "sodium inside");
    name.positive(k_o, "k_o", 4, "mM", "potassium outside");
    name.positive(k_i, "k_i", 149.4, "mM", "potassium inside");
    name.non_negative(ks_na_ratio, "ks_na_ratio", 0.01833, "1", "permeability of I_Ks to sodium");
    name.non_negative(g_na, "g_na", 12.8, "mS/uF", "conductance of I_Na");
    name.positive(tau_j_scale, "tau_j_scale", 1, "1", "factor on the j gate's time constant");
    name.non_negative(g_k1, "g_k1", 2.8, "mS/uF", "conductance of I_K1");
    name.non_negative(k_mk1, "k_mk1", 13, "mM", "k_o at which I_K1 is half saturated");
    name.non_negative(g_kr, "g_kr", 0.0136, "mS/uF", "conductance of I_Kr");
    name.non_negative(g_ks, "g_ks", 0.0245, "mS/uF", "conductance of I_Ks");
    name.non_negative(g_to, "g_to", 0.23815, "mS/uF", "conductance of I_to");
    name.non_negative(g_kp, "g_kp", 0.002216, "mS/uF", "conductance of I_Kp");
  }

  void derive() {
    rt_f = gas_constant * temperature / faraday;
    e_na = rt_f * log(na_o / na_i);
    e_k = rt_f * log(k_o / k_i);
    e_ks = rt_f * log((k_o + ks_na_ratio * na_o) / (k_i + ks_na_ratio * na_i));
    g_k1_now = g_k1 * k_o / (k_o + k_mk1);
    g_kr_now = g_kr * std::sqrt(k_o / 4);
    j_rate_scale = 1 / tau_j_scale;
  }

  /// [1/ms] A bound on the rate at which the potassium currents move the voltage.
  T potassium_rate() const { return g_k1_now + g_kr_now + g_ks + g_to + g_kp; }
};

template <class T>
Kinetics<T> m_gate(T v) {
  return from_rates<T>(3.2 * x_over_expm1(-0.1 * (v + 47.13)), 0.08 * exp(v * (-1 / 11.0)));
}

template <class T>
Kinetics<T> h_gate(T v) {
  return from_rates<T>(0.135 * exp((v + 80) * (-1 / 6.8)), 7.5 * logistic(0.1 * (v + 11)));
}

template <class T>
Kinetics<T> j_gate(T v) {
  const T alpha = 0.175 * exp((v + 100) * (-1 / 23.0)) * logistic(-0.15 * (v + 79));
  return from_rates<T>(alpha, 0.3 * logistic(0.1 * (v + 32)));
}

template <class T>
Kinetics<T> x_r_gate(T v) {
  const T rate = exp(-5.495 + 0.1691 * v) + exp(-7.677 - 0.0128 * v);  // tau = 43 + 1/rate
  return {logistic(2.182 + 0.1819 * v), rate / (43 * rate + 1)};
}

template <class T>
Kinetics<T> x_s_gate(T v) {
  return {logistic((v - 16) * (1 / 13.6)),
          (7.19e-5 / 0.148) * x_over_expm1(-0.148 * (v - 10)) +
              (1.31e-4 / 0.0687) * x_over_expm1(0.0687 * (v - 10))};
}

template <class T>
Kinetics<T> x_to_gate(T v) {
  return from_rates<T>(0.04516 * exp(0.03577 * v), 0.0989 * exp(-0.06237 * v));
}

template <class T>
Kinetics<T> y_to_gate(T v) {
  const T z = exp((v + 33.5) * 0.2);
  return from_rates<T>(0.005415 / (z + 0.051335), 0.005415 * z / (1 + 0.051335 * z));
}

/// For a cell whose gates include these.
template <class Cell, class Gates, class T>
void set_shared_gates(Gates& gate, T v) {
  gate[Cell::h] = h_gate(v);
  gate[Cell::j] = j_gate(v);
  gate[Cell::x_r] = x_r_gate(v);
  gate[Cell::x_s] = x_s_gate(v);
  gate[Cell::x_to] = x_to_gate(v);
  gate[Cell::y_to] = y_to_gate(v);
}

/// The exchange is naca_scale (first - second c), with c the calcium inside [uM] and a = V F / RT.
/// It goes as [exp(eta a) Na_i^3 Ca_o - z Na_o^3 0.001 c] / (1 + k_sat z), with z = exp((eta - 1)
/// a).
template <class T, class Constants>
std::pair<T, T> exchanger_factors(T a, const Constants& p) {
  const T z = exp((p.eta - 1) * a);
  const T exchange = 1 / (1 + p.k_sat * z);
  return {exchange * exp(p.eta * a) * cube(p.na_i) * p.ca_o, exchange * z * cube(p.na_o) * 0.001};
}

/// I_K1, I_Kp and I_Kr / X_r over their conductances, which can thus vary with no loss of the
/// tables.
template <class Cell, class Factors, class T>
void set_potassium_factors(Factors& factor, T v, const ChannelConstants<T>& p) {
  factor[Cell::k1] = (v - p.e_k) / (2 + exp(1.62 * (v - p.e_k) / p.rt_f));
  factor[Cell::kp] = (v - p.e_k) * logistic((v - 7.488) * (1 / 5.98));
  factor[Cell::open_kr] = (v - p.e_k) / (1 + 2.5 * exp(0.1 * (v + 28)));
}

template <class Cell, class T, class Factors, class Gates, class Pools>
T potassium_currents(T v, const Factors& factor, const Gates& y, Pools& pool,
                     const ChannelConstants<T>& p) {
  const T i_k1 = traced(pool, "i_k1", p.g_k1_now * factor[Cell::k1]);
  const T i_kp = traced(pool, "i_kp", p.g_kp * factor[Cell::kp]);
  const T i_kr = traced(pool, "i_kr", p.g_kr_now * y[Cell::x_r] * factor[Cell::open_kr]);
  const T i_ks = traced(pool, "i_ks", p.g_ks * square(y[Cell::x_s]) * (v - p.e_ks));
  const T i_to = traced(pool, "i_to", p.g_to * y[Cell::x_to] * y[Cell::y_to] * (v - p.e_k));
  return i_k1 + i_kp + i_kr + i_ks + i_to;
}
