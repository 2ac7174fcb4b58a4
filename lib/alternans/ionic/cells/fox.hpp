// The canine ventricular cell of Fox, McHarg and Gilmour (2002), Am. J. Physiol. 282, H516.
// Units: ms, mV, uA/uF; calcium in uM.

#include "alternans/ionic/cells/fox_channels.hpp"

struct Cell {
  enum Gate { m, h, j, x_r, x_s, x_to, y_to, d, f, gates };
  static constexpr int fast_gates = 2;
  static constexpr int sodium_gates = 3;
  static constexpr int fixed_rate_gates = 0;
  static constexpr int scaled_gate = j;
  // Calcium in the cytosol and in the SR, and the L-type current's calcium-dependent inactivation.
  enum Pool { c_i, c_sr, f_ca, pools };
  static constexpr int buffered_pools = 2;
  static constexpr std::array<PoolScale, pools> pool_scales = {{{1, true}, {300, true}, {1}}};
  enum Factor {
    sodium,
    k1,
    kp,
    nak,
    open_kr,
    ca_out,
    ca_in,
    ca_k,
    naca_in,
    naca_out,
    release,
    factors
  };

  static std::vector<Variable> start() {
    return {{"v", -94.7},
            {"m", 2.4676e-4},
            {"h", 0.99869},
            {"j", 0.99887},
            {"x_r", 0.229},
            {"x_s", 1e-4},
            {"x_to", 3.742e-5},
            {"y_to", 1},
            {"d", 1e-4},
            {"f", 0.983},
            {"c_i", 0.0472, {}, "uM"},
            {"c_sr", 320, {}, "uM"},
            {"f_ca", 0.942}};
  }

  template <class T>
  struct Constants : ChannelConstants<T> {
    T ca_o, ca_activity, p_ca, p_cak, i_ca_half, tau_f_scale, tau_f_ca, k_mfca;
    T k_naca, k_mna, k_mca, k_sat, eta, i_nak_max, k_mnai, k_mko, i_pca_max, k_mpca, g_cab, g_nab;
    T v_up, k_up, p_rel, k_rel, p_leak, b_calmodulin, k_calmodulin, b_calsequestrin;
    T k_calsequestrin, capacitance, area, v_myo, v_sr;
    // Derived.
    T naca_scale, nak_scale, nak_sigma, flux_per_current, volume_ratio, rate_f_ca, e_ca_at_1;

    void name_each(Namer& name) {
      ChannelConstants<T>::name_each(name);
      name.positive(ca_o, "ca_o", 2, "mM", "calcium outside");
      name.non_negative(ca_activity, "ca_activity", 0.341, "1", "activity coefficient of ca_o");
      name.non_negative(p_ca, "p_ca", 2.26e-5, "cm/ms", "L-type permeability to calcium");
      name.non_negative(p_cak, "p_cak", 5.79e-7, "cm/ms", "L-type permeability to potassium");
      name.positive(i_ca_half, "i_ca_half", 0.265, "uA/uF", "inward I_Ca that halves the latter");
      name.positive(tau_f_scale, "tau_f_scale", 1, "1", "factor on the f gate's time constant");
      name.positive(tau_f_ca, "tau_f_ca", 30, "ms", "time of calcium inactivation");
      name.positive(k_mfca, "k_mfca", 0.18, "uM", "c_i at half inactivation");
      name.non_negative(k_naca, "k_naca", 1500, "uA/uF", "strength of the Na-Ca exchanger");
      name.non_negative(k_mna, "k_mna", 87.5, "mM", "its half saturation by sodium");
      name.non_negative(k_mca, "k_mca", 1.38, "mM", "its half saturation by calcium");
      name.non_negative(k_sat, "k_sat", 0.2, "1", "its saturation at negative voltage");
      name.non_negative(eta, "eta", 0.35, "1", "position of its energy barrier");
      name.non_negative(i_nak_max, "i_nak_max", 0.693, "uA/uF", "greatest Na-K pump current");
      name.non_negative(k_mnai, "k_mnai", 10, "mM", "its half saturation by na_i");
      name.non_negative(k_mko, "k_mko", 1.5, "mM", "its half saturation by k_o");
      name.non_negative(i_pca_max, "i_pca_max", 0.05, "uA/uF", "greatest calcium pump current");
      name.positive(k_mpca, "k_mpca", 0.05, "uM", "c_i at half of it");
      name.non_negative(g_cab, "g_cab", 0.0003842, "mS/uF", "background calcium conductance");
      name.non_negative(g_nab, "g_nab", 0.0031, "mS/uF", "background sodium conductance");
      name.non_negative(v_up, "v_up", 0.1, "uM/ms", "greatest uptake into the SR");
      name.positive(k_up, "k_up", 0.32, "uM", "c_i at half of that uptake");
      name.non_negative(p_rel, "p_rel", 6, "1/ms", "permeability of release");
      name.positive(k_rel, "k_rel", 2000, "uM", "SR load at half of the release");
      name.non_negative(p_leak, "p_leak", 1e-6, "1/ms", "permeability of the SR's leak");
      name.non_negative(b_calmodulin, "b_calmodulin", 10, "uM", "buffer sites on calmodulin");
      name.positive(k_calmodulin, "k_calmodulin", 2, "uM", "their dissociation constant");
      name.non_negative(b_calsequestrin, "b_calsequestrin", 1e4, "uM", "buffer sites in the SR");
      name.positive(k_calsequestrin, "k_calsequestrin", 600, "uM", "their dissociation constant");
      name.positive(capacitance, "capacitance", 1, "uF/cm^2", "specific membrane capacitance");
      name.positive(area, "area", 1.534e-4, "cm^2", "capacitive membrane area");
      name.positive(v_myo, "v_myo", 2.584e-5, "uL", "volume of the cytosol");
      name.positive(v_sr, "v_sr", 2e-6, "uL", "volume of the SR");
    }

    void derive() {
      ChannelConstants<T>::derive();
      naca_scale = k_naca / ((cube(k_mna) + cube(this->na_o)) * (k_mca + ca_o));
      nak_scale = i_nak_max / (1 + pow(k_mnai / this->na_i, 1.5)) * this->k_o / (this->k_o + k_mko);
      nak_sigma = (exp(this->na_o / 67.3) - 1) / 7;
      flux_per_current = area * capacitance / (2 * this->faraday * v_myo);
      volume_ratio = v_myo / v_sr;
      rate_f_ca = 1 / tau_f_ca;
      e_ca_at_1 = 0.5 * this->rt_f * log(1000 * ca_o);  // E_Ca at c_i = 1 uM
    }
  };

  static ProvenRanges proven() { return {{"bcl", Range::between(0, 2000)}}; }

  static Scales scales(const Constants<double>& p) {
    return {.longest_step = std::min({0.5, p.tau_f_ca / 20, 1 / p.potassium_rate(), 6 / p.p_rel}),
            .upstroke_step = 0.04 * std::min(1.0, 12.8 / p.g_na),
            .fastest_rate = p.g_na + 3 + p.potassium_rate(),
            .lowest_voltage = p.e_k,
            .front_breadth = 1.4};
  }

  template <class T>
  static Curves<T, gates, factors> at_voltage(T v, const Constants<T>& p) {
    Curves<T, gates, factors> curves;
    auto& [gate, factor] = curves;
    gate[m] = m_gate(v);
    set_shared_gates<Cell>(gate, v);
    const T closing = exp(-0.05 * (v + 40));
    gate[d] = {logistic((v + 10) * (1 / 6.24)),
               0.25 * exp(-0.01 * v) * logistic(0.07 * v) + 0.07 * square(closing) / (1 + closing)};
    gate[f] = {logistic((v + 12.5) * -0.2),
               1 / (p.tau_f_scale * (30 + 200 * logistic((v + 20) * (-1 / 9.5))))};

    const T a = v / p.rt_f;
    factor[nak] = 1 / (1 + 0.1245 * exp(-0.1 * a) + 0.0365 * p.nak_sigma * exp(-a));
    factor[sodium] = v - p.e_na;
    set_potassium_factors<Cell>(factor, v, p);

    // Goldman-Hodgkin-Katz: P z^2 F a (inside exp(z a) - outside) / (exp(z a) - 1)
    const T inward = x_over_expm1(2 * a);
    const T per_capacitance = p.faraday / p.capacitance;
    factor[ca_in] = 2000 * per_capacitance * inward * p.ca_activity * p.ca_o;
    factor[ca_out] = 2 * per_capacitance * (inward + 2 * a);
    factor[ca_k] = 1000 * per_capacitance * (x_over_expm1(a) * (p.k_i - p.k_o) + a * p.k_i);

    std::tie(factor[naca_in], factor[naca_out]) = exchanger_factors(a, p);
    factor[release] = 1 / (1 + 1.65 * exp(0.05 * v));
    return curves;
  }

  template <class T>
  static T rate_scale(const Constants<T>& p) {
    return p.j_rate_scale;
  }

  template <class T>
  static T sodium_current(T sodium_factor, const std::array<T, gates>& y, const Constants<T>& p) {
    return sodium_factor * (p.g_na * y[j]) * y[h] * cube(y[m]);
  }

  /// total = c + b c / (c + k), with the slope 1 / beta = 1 + b k / (c + k)^2.
  template <class T>
  static Buffering<T> buffering(int pool, T c, const Constants<T>& p) {
    const T b = pool == c_i ? p.b_calmodulin : p.b_calsequestrin;
    const T k = pool == c_i ? p.k_calmodulin : p.k_calsequestrin;
    const T per_sum = 1 / (c + k);
    return {c * (1 + b * per_sum), 1 + b * k * square(per_sum)};
  }

  template <class T, class Pools>
  static T other_currents(T v, const std::array<T, factors>& factor, const std::array<T, gates>& y,
                          Pools& pool, const Constants<T>& p) {
    const T c = pool[c_i];
    const T load = pool[c_sr];
    pool.change(f_ca, (cube(p.k_mfca) / (cube(p.k_mfca) + cube(c)) - pool[f_ca]) * p.rate_f_ca);
    const T open = y[d] * y[f] * pool[f_ca];
    const T i_ca_max = p.p_ca * (factor[ca_out] * c - factor[ca_in]);
    const T i_cak = traced(pool, "i_cak",
                           p.p_cak * factor[ca_k] * open * p.i_ca_half / (p.i_ca_half - i_ca_max));
    const T i_naca =
        traced(pool, "i_naca", p.naca_scale * (factor[naca_in] - factor[naca_out] * c));
    const T i_ca = traced(pool, "i_ca", i_ca_max * open);
    const T i_cab = traced(pool, "i_cab", p.g_cab * (v - p.e_ca_at_1 + 0.5 * p.rt_f * log(c)));
    const T i_pca = traced(pool, "i_pca", p.i_pca_max * c / (p.k_mpca + c));
    const T calcium = i_ca + i_cab + i_pca;

    const T releasing = p.p_rel * factor[release] * open;
    const T j_rel = releasing * (load * cube(load) / (cube(load) + cube(p.k_rel)) - c);
    const T j_up = p.v_up * square(c) / (square(c) + square(p.k_up));
    traced(pool, "j_rel", j_rel, "uM/ms");
    traced(pool, "j_up", j_up, "uM/ms");
    const T from_sr = j_rel + p.p_leak * (load - c) - j_up;
    pool.receive(c_i, from_sr - p.flux_per_current * (calcium - 2 * i_naca));
    pool.receive(c_sr, -p.volume_ratio * from_sr);

    const T i_nak = traced(pool, "i_nak", p.nak_scale * factor[nak]);
    const T i_nab = traced(pool, "i_nab", p.g_nab * factor[sodium]);
    return potassium_currents<Cell>(v, factor, y, pool, p) + i_nak + i_nab + i_cak + i_naca +
           calcium;
  }
};
