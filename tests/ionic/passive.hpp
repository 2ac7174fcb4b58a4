// A membrane with no currents but a source that fades, for manufactured solutions:
//     V' = div(D grad V) + source exp(-t / 2 ms)

struct Cell {
  enum Gate { unused, fade, gates };
  static constexpr int fast_gates = 1;
  static constexpr int fixed_rate_gates = 1;
  enum Pool { c_i, pools };
  static constexpr int buffered_pools = 0;
  enum Factor { sodium, factors };

  static std::vector<Variable> start() {
    return {{"v", 0}, {"unused", 0}, {"fade", 1}, {"c_i", 1}};
  }

  template <class T>
  struct Constants {
    T source;
    void name_each(Namer& name) { name.non_negative(source, "source", 1, "mV/ms", "at the start"); }
    void derive() {}
  };

  static Scales scales(const Constants<double>& /*p*/) {
    return {.longest_step = 0.5, .upstroke_step = 0.1, .fastest_rate = 1, .lowest_voltage = -100};
  }

  template <class T>
  static Curves<T, gates, factors> at_voltage(T /*v*/, const Constants<T>& /*p*/) {
    return {{{{0.0, 1.0}, {0.0, 0.5}}}, {0.0}};
  }

  template <class T>
  static T sodium_current(T factor, const std::array<T, gates>& /*y*/) {
    return factor;
  }

  template <class T>
  static Buffering<T> buffering(int /*pool*/, T c, const Constants<T>& /*p*/) {
    return {c, 1.0};
  }

  template <class T, class Pools>
  static T other_currents(T /*v*/, const std::array<T, factors>& /*factor*/,
                          const std::array<T, gates>& y, Pools& pool, const Constants<T>& p) {
    pool.change(c_i, 0.0);
    return -p.source * y[fade];
  }
};
