#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"

// The terms in which a cell's file is written. docs/new-cell.md explains them.
namespace alternans::ionic {

struct Variable {
  std::string name;  // part of the checkpoint format
  double start = 0;
};

/// A gate obeys y' = (steady - y) rate.
template <class T>
struct Kinetics {
  T steady;
  T rate;  // [1/ms]
};

/// Calcium that binds at once to buffers.
template <class T>
struct Buffering {
  T total;  // [uM] free and bound
  T slope;  // of the total against the free concentration
};

/// All that depends on the voltage alone, and so can be tabulated.
template <class T, int gates, int factors>
struct Curves {
  std::array<Kinetics<T>, gates> gate;
  std::array<T, factors> factor;
};

/// What the steppers choose their steps and tables from.
struct Scales {
  double longest_step = 0;    // [ms] accurate in the plateau and at rest
  double upstroke_step = 0;   // [ms] accurate in the upstroke, at fourth order
  double fastest_rate = 0;    // [1/ms] of the voltage or a pool, for stability
  double lowest_voltage = 0;  // [mV]
};

/// The parameters at which tests have shown that those steps keep the accuracy contract, so that a
/// run needs no trial. Any that is not named must have its default.
using ProvenRanges = std::map<std::string, Range>;

/// Gives a cell's constants their names, defaults and ranges.
class Namer {
 public:
  void positive(double& constant, const char* name, double value, const char* units,
                const char* meaning);
  void non_negative(double& constant, const char* name, double value, const char* units,
                    const char* meaning);
  void change_defaults(const std::map<std::string, double>& values);

  const std::vector<ParameterSpec>& specs() const { return specs_; }
  /// Where each of specs() is stored.
  const std::vector<double*>& places() const { return places_; }

 private:
  std::vector<ParameterSpec> specs_;
  std::vector<double*> places_;
};

}  // namespace alternans::ionic
