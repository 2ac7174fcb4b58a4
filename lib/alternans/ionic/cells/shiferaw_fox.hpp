// The Shiferaw-Fox cell: the calcium cycling of Shiferaw, Sato and Karma (2005) with the currents
// of Fox et al. (2002). Units: ms, mV, uA/uF; calcium in uM inside the cell and in mM outside.

#include "alternans/ionic/cells/fox_channels.hpp"

struct Cell {
  enum Gate { h, j, x_r, x_s, x_to, y_to, d, f, gates };
  static constexpr int fast_gates = 1;
  static constexpr int sodium_gates = 2;
  static constexpr int fixed_rate_gates = 2;
  static constexpr int scaled_gate = j;
  // Calcium in the cytosol, under the membrane, in the whole SR and in the junctional SR; the
  // release flux; and the calcium-dependent inactivation of the L-type current.
  enum Pool { c_i, c_s, c_j, c_p, i_r, q, pools };
  static constexpr int buffered_pools = 2;
  // Release follows the load with a lag, so by design a large one overdraws the SR for a while.
  static constexpr std::array<PoolScale, pools> pool_scales = {
      {{1, true}, {5, true, 4}, {100}, {100}, {2}, {1}}};
  enum Factor { sodium, k1, kp, open_kr, ca_out, ca_in, naca_in, naca_out, factors };

  static std::vector<Variable> start() {
    return {{"v", -90},
            {"h", 0.99869},
            {"j", 0.99887},
            {"x_r", 0},
            {"x_s", 1e-4},
            {"x_to", 3.742e-5},
            {"y_to", 1},
            {"d", 0.001},
            {"f", 0.1},
            {"c_i", 0.5, {}, "uM"},
            {"c_s", 0.5, {}, "uM"},
            {"c_j", 115, {}, "uM"},
            {"c_p", 115, {}, "uM"},
            {"i_r", 0, {}, "uM/ms"},
            {"q", 0.4}};
  }

  template <class T>
  struct Constants : ChannelConstants<T> {
    T ca_o, p_ca, ca_activity, tau_d, tau_f, tau_q, gamma, c_inactivation, current_per_flux;
    T g_naca, k_mna, k_mca, k_sat, eta, v_up, k_up, volume_ratio, tau_s, tau_a, tau_r;
    T g_release, u, load_threshold, load_knee, low_slope;
    T b_sr, k_sr, b_calmodulin, k_calmodulin, b_troponin, k_troponin;
    // Derived.
    T rate_q, rate_s, rate_a, rate_r, per_c_inactivation, k_up_squared, naca_scale;
    T sr_capacity, calmodulin_capacity, troponin_capacity, release_at_knee;

    void name_each(Namer& name) {
      name.non_negative(u, "u", 9, "1/ms", "slope of release against SR load, above load_knee");
      name.positive(tau_f, "tau_f", 30, "ms", "time of the L-type current's voltage inactivation");
      name.non_negative(gamma, "gamma", 0.2, "1", "exponent of its calcium inactivation");
      ChannelConstants<T>::name_each(name);
      name.change_defaults({{"gas_constant", 8.315},
                            {"temperature", 308},
                            {"faraday", 96.49},
                            {"na_o", 140},
                            {"g_na", 12},
                            {"g_to", 0.1}});
      name.positive(ca_o, "ca_o", 1.8, "mM", "calcium outside");
      name.non_negative(p_ca, "p_ca", 0.56272968, "uM/(mM ms)", "strength of the L-type flux");
      name.non_negative(ca_activity, "ca_activity", 0.341, "1", "activity coefficient of ca_o");
      name.positive(tau_d, "tau_d", 5, "ms", "time of the L-type current's activation");
      name.positive(tau_q, "tau_q", 20, "ms", "time of its calcium inactivation");
      name.positive(c_inactivation, "c_inactivation", 1, "uM", "c_s at half inactivation");
      name.non_negative(current_per_flux, "current_per_flux", 20, "mV/uM", "charge of a flux");
      name.non_negative(g_naca, "g_naca", 6, "uM/ms", "strength of the Na-Ca exchanger");
      name.non_negative(k_mna, "k_mna", 87.5, "mM", "its half saturation by sodium");
      name.non_negative(k_mca, "k_mca", 1.38, "mM", "its half saturation by calcium");
      name.non_negative(k_sat, "k_sat", 0.1, "1", "its saturation at negative voltage");
      name.non_negative(eta, "eta", 0.35, "1", "position of its energy barrier");
      name.non_negative(v_up, "v_up", 0.25, "uM/ms", "greatest uptake into the SR");
      name.positive(k_up, "k_up", 0.5, "uM", "c_i at half of that uptake");
      name.positive(volume_ratio, "volume_ratio", 10, "1", "cytosol over submembrane volume");
      name.positive(tau_s, "tau_s", 2, "ms", "time of diffusion from under the membrane");
      name.positive(tau_a, "tau_a", 50, "ms", "time of refilling the junctional SR");
      name.positive(tau_r, "tau_r", 20, "ms", "lifetime of a spark");
      name.non_negative(g_release, "g_release", 75 / 3.5, "1/mM", "release by L-type flux");
      name.non_negative(load_threshold, "load_threshold", 50, "uM", "SR load at first release");
      name.non_negative(load_knee, "load_knee", 110, "uM", "SR load where the slope becomes u");
      name.non_negative(low_slope, "low_slope", 1.5, "1/ms", "slope of release below load_knee");
      name.non_negative(b_sr, "b_sr", 47, "uM", "buffer sites on the SR");
      name.positive(k_sr, "k_sr", 0.6, "uM", "their dissociation constant");
      name.non_negative(b_calmodulin, "b_calmodulin", 24, "uM", "buffer sites on calmodulin");
      name.positive(k_calmodulin, "k_calmodulin", 7, "uM", "their dissociation constant");
      name.non_negative(b_troponin, "b_troponin", 70, "uM", "buffer sites on troponin");
      name.positive(k_troponin, "k_troponin", 19.6 / 37.7, "uM", "their dissociation constant");
    }

    void derive() {
      ChannelConstants<T>::derive();
      rate_q = 1 / tau_q;
      rate_s = 1 / tau_s;
      rate_a = 1 / tau_a;
      rate_r = 1 / tau_r;
      per_c_inactivation = 1 / c_inactivation;
      k_up_squared = square(k_up);
      naca_scale = g_naca / ((cube(k_mna) + cube(this->na_o)) * (k_mca + ca_o));
      sr_capacity = b_sr * k_sr;
      calmodulin_capacity = b_calmodulin * k_calmodulin;
      troponin_capacity = b_troponin * k_troponin;
      release_at_knee = low_slope * std::max(load_knee - load_threshold, 0.0);
    }
  };

  static ProvenRanges proven() {
    return {{"bcl", Range::between(0, 600)},
            {"u", Range::between(0, 12)},
            {"tau_f", Range::between(28, 40)},
            {"gamma", Range::between(0, 2)},
            {"tau_j_scale", Range::between(1, 12)}};
  }

  static Scales scales(const Constants<double>& p) {
    const double slowest = std::min({p.tau_f, p.tau_q, p.tau_r, p.tau_a}) / 10;
    // With little sodium current, the upstroke outlasts a wavefront's short steps.
    const double late_upstroke = std::max(p.g_na / 8, 0.4);
    return {.longest_step = std::min(
                {1.0, p.tau_d / 5, p.tau_s / 2, slowest, late_upstroke, 1 / p.potassium_rate()}),
            .upstroke_step = 0.032 * std::min(1.0, 12 / p.g_na),
            .fastest_rate = std::max(p.g_na + 3 + p.potassium_rate(), p.volume_ratio / p.tau_s),
            .lowest_voltage = p.e_k};
  }

  template <class T>
  static Curves<T, gates, factors> at_voltage(T v, const Constants<T>& p) {
    Curves<T, gates, factors> curves;
    auto& [gate, factor] = curves;
    set_shared_gates<Cell>(gate, v);
    gate[d] = {logistic((v - 5) * (1 / 6.24)), 1 / p.tau_d};
    gate[f] = {logistic((v + 35) * (-1 / 8.6)), 1 / p.tau_f};

    factor[sodium] = cube(m_gate(v).steady) * (v - p.e_na);
    set_potassium_factors<Cell>(factor, v, p);

    // J_Ca = p_ca d f q a (0.001 c_s exp(2a) - 0.341 Ca_o) / (exp(2a) - 1)
    const T a = v / p.rt_f;
    const T inward = x_over_expm1(2 * a);
    factor[ca_in] = 0.5 * inward * p.ca_activity * p.ca_o;
    factor[ca_out] = 0.0005 * (inward + 2 * a);

    std::tie(factor[naca_in], factor[naca_out]) = exchanger_factors(a, p);
    return curves;
  }

  template <class T>
  static T rate_scale(const Constants<T>& p) {
    return p.j_rate_scale;
  }

  template <class T>
  static T sodium_current(T sodium_factor, const std::array<T, gates>& y, const Constants<T>& p) {
    return sodium_factor * (p.g_na * y[j] * y[h]);
  }

  /// total = c + sum of b c / (c + k), with the slope 1 / B(c) = 1 + sum of b k / (c + k)^2.
  template <class T>
  static Buffering<T> buffering(int /*pool*/, T c, const Constants<T>& p) {
    // One division serves the three buffers.
    const T pair = (c + p.k_sr) * (c + p.k_troponin);
    const T per_all = 1 / (pair * (c + p.k_calmodulin));
    const T per_pair = per_all * (c + p.k_calmodulin);
    const T sr = per_pair * (c + p.k_troponin);
    const T troponin = per_pair * (c + p.k_sr);
    const T calmodulin = per_all * pair;
    return {c * (1 + p.b_sr * sr + p.b_calmodulin * calmodulin + p.b_troponin * troponin),
            1 + p.sr_capacity * square(sr) + p.calmodulin_capacity * square(calmodulin) +
                p.troponin_capacity * square(troponin)};
  }

  template <class T, class Pools>
  static T other_currents(T v, const std::array<T, factors>& factor, const std::array<T, gates>& y,
                          Pools& pool, const Constants<T>& p) {
    // The power takes longest, so it starts first.
    const T q_steady = 1 / (1 + pow(pool[c_s] * p.per_c_inactivation, p.gamma));
    const T j_ca = (factor[ca_out] * pool[c_s] - factor[ca_in]) * pool[q] * (p.p_ca * y[d] * y[f]);
    const T j_naca = p.naca_scale * (factor[naca_in] - factor[naca_out] * pool[c_s]);

    // 1000 Q(c_p): nothing, then the low slope, then u.
    const T release = min(p.low_slope * max(pool[c_p] - p.load_threshold, 0), p.release_at_knee) +
                      p.u * max(pool[c_p] - p.load_knee, 0);
    pool.change(i_r, -pool[i_r] * p.rate_r - 0.001 * p.g_release * release * j_ca);

    const T into_s = j_naca - (pool[c_s] - pool[c_i]) * p.rate_s - j_ca + pool[i_r];
    pool.receive(c_s, p.volume_ratio * into_s, p.volume_ratio * p.rate_s);
    const T j_up = p.v_up * square(pool[c_i]) / (square(pool[c_i]) + p.k_up_squared);
    traced(pool, "j_up", j_up, "uM/ms");
    pool.receive(c_i, (pool[c_s] - pool[c_i]) * p.rate_s - j_up);
    pool.change(q, (q_steady - pool[q]) * p.rate_q);
    pool.change(c_j, j_up - pool[i_r]);
    pool.change(c_p, (pool[c_j] - pool[c_p]) * p.rate_a);

    traced(pool, "i_ca", 2 * p.current_per_flux * j_ca);
    traced(pool, "i_naca", p.current_per_flux * j_naca);
    return potassium_currents<Cell>(v, factor, y, pool, p) +
           p.current_per_flux * (j_naca + 2 * j_ca);
  }
};
