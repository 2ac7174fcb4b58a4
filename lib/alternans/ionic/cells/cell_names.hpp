#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"

// What a cell's variables and constants are called, and what else is known of them.
namespace alternans::ionic {

struct Variable {
  std::string name;  // part of the checkpoint format
  double start = 0;
  std::optional<int> start_constant = {};  // the place of a constant that gives the start instead
  std::string units = "1";                 // in a built-in cell
};

/// What a parameter enters.
struct Reach {
  bool curves = false;        // the functions of voltage, apart from the scaled gate's factor
  bool rate_scale = false;    // that factor
  bool only_current = false;  // the membrane current, and no other rate that matters within a beat
};

/// The parameters at which tests have shown that a cell's steps keep the accuracy contract, so that
/// a run needs no trial. Any that is not named must have its default.
using ProvenRanges = std::map<std::string, Range>;

/// A state or another quantity of a cell, under its own name and in its own unit.
struct Traceable {
  FieldSpec field;
  std::optional<int> variable = {};  // of which a state is a linear function
};

struct CellNames {
  std::vector<ParameterSpec> parameters;
  std::vector<int> places;          // of each parameter among the constants
  std::vector<Reach> reaches;       // of each parameter
  std::vector<Variable> variables;  // the voltage, the gates, the pools
  std::optional<ProvenRanges> proven = {};
  bool has_calcium = true;  // if not, the first pool only stands in for it
  /// Nobody has tuned its equations, so its tables need a check, and its numbers may underflow.
  bool is_generated = false;
  std::vector<Traceable> traceables = {};  // in the order of CellKernels::trace
};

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
