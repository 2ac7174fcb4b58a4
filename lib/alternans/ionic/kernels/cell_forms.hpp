// The kernels see every cell in the general form, in which the importer writes it. A cell that is
// written by hand has the short form of docs/guides/new-cell.md, and this supplies the rest.

template <class Equations>
struct FormOf {
  static constexpr bool is_short = true;
  static constexpr bool is_large = false;
  static constexpr int sodium_factors = 1;
  static constexpr int held_terms = 0;
  static constexpr int table_segments = 32;
  static constexpr std::array<bool, Equations::pools> takes_sodium = {};
  static constexpr bool reads_coupling = false;
  static constexpr std::array<PoolScale, Equations::pools> pool_scales = [] {
    if constexpr (requires { Equations::pool_scales; }) return Equations::pool_scales;
    std::array<PoolScale, Equations::pools> scales;
    for (int k = 0; k < std::max(Equations::buffered_pools, 1); ++k) scales[k] = {1, true};
    return scales;
  }();

  template <class T, class Constants>
  static HWY_INLINE std::array<T, Equations::pools> sodium_shares(const Constants& /*p*/) {
    return {};
  }

  template <class T, class Pools, class Constants>
  static HWY_INLINE std::array<T, 0> hold(const Pools& /*pools*/, const Constants& /*p*/) {
    return {};
  }

  template <class T, class Gates, class Constants>
  static HWY_INLINE T sodium_current(T /*v*/, const std::array<T, 1>& factor, const Gates& y,
                                     const std::array<T, 0>& /*held*/, const Constants& p) {
    if constexpr (requires { Equations::sodium_current(factor[0], y, p); })
      return Equations::sodium_current(factor[0], y, p);
    else
      return Equations::sodium_current(factor[0], y);
  }

  template <class T, class Factors, class Gates, class Pools, class Constants>
  static HWY_INLINE Currents<T> currents(T v, const Factors& factor, const Gates& y, Pools& pools,
                                         const Constants& p) {
    const T other = Equations::other_currents(v, factor, y, pools, p);
    return {traced(pools, "i_na", sodium_current<T>(v, {factor[0]}, y, {}, p)), other};
  }
};

/// The sodium current reads the first `sodium_factors` of the factors. It reads the pools only
/// through the terms of hold(), which stay as they are between the pools' steps. Its charge
/// enters each pool by that pool's share [1/mV]. switches() is a number that tells which of the
/// conditions on the sudden pools hold.
template <class Equations>
requires(Equations::held_terms >= 0) struct FormOf<Equations> : Equations {
  static constexpr bool is_short = false;
};

using Form = FormOf<Cell>;

using PlainConstants = Cell::Constants<double>;
constexpr int constant_count = sizeof(PlainConstants) / sizeof(double);

PlainConstants unpack(const double* values) {
  PlainConstants constants{};
  std::memcpy(static_cast<void*>(&constants), values, sizeof(constants));
  return constants;
}

/// The sodium current reads no gate beyond so many. A cell that says so has shorter messages.
template <class Equations>
constexpr int sodium_gates_of() {
  if constexpr (requires { Equations::sodium_gates; }) return Equations::sodium_gates;
  return Equations::gates;
}

constexpr bool pools_take_sodium =
    std::ranges::any_of(Form::takes_sodium, [](bool takes) { return takes; });
constexpr bool has_sudden_pools = std::ranges::any_of(Form::pool_scales, &PoolScale::is_sudden);

/// The kernels of such a cell would take minutes to compile, if they were unrolled like the others.
constexpr bool is_large = Form::is_large;

template <auto function, class... Arguments>
ALTERNANS_KERNEL auto call_one_copy(const Arguments&... arguments) {
  return function(arguments...);
}
/// Inlines the function, unless the cell is large.
template <auto function, class... Arguments>
HWY_INLINE auto call(const Arguments&... arguments) {
  if constexpr (is_large)
    return call_one_copy<function>(arguments...);
  else
    return function(arguments...);
}
