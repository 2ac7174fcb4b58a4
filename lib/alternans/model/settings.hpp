#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "alternans/model/pulse.hpp"
#include "alternans/parallel/grid.hpp"

namespace alternans {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

struct FieldSpec {
  std::string name;
  std::string units;
  std::string meaning;
};

/// The values that a number may take. An infinite end is allowed only if it is included.
struct Range {
  double low = -infinity;
  double high = infinity;
  bool includes_low = false;
  bool includes_high = false;

  static constexpr Range finite() { return {}; }
  static constexpr Range positive() { return {0, infinity, false, false}; }
  static constexpr Range non_negative() { return {0, infinity, true, false}; }
  static constexpr Range between(double low, double high) { return {low, high, true, true}; }
  bool contains(double value) const;
};

/// A key of `parameters`: a number that a protocol can set and ramp.
struct ParameterSpec {
  std::string name;
  double default_value = 0;
  Range range;
  std::string units;  // "1" if it has none
  std::string meaning;
  bool local = false;        // may vary from point to point
  int least_axes = 1;        // of a tissue that has it
  std::string follows = {};  // the parameter whose value it has, until it is given one
};
using Parameters = std::map<std::string, double>;

/// A setting that is fixed for a whole run: a number, or one of a few words.
using OptionValue = std::variant<double, std::string>;
struct OptionSpec {
  std::string key;  // "section.name" or "name", as in the input
  OptionValue default_value;
  std::string meaning;
  std::string units = "1";
  Range range = {};
  bool whole_number = false;
  std::vector<std::string> choices = {};
  /// If the input leaves it out, it has its default, but the resolved input leaves it out too.
  bool is_optional = false;
  std::string replaces = {};  // the name of one in its section, which it cannot go with
};
using Options = std::map<std::string, OptionValue>;

/// The start of an amplitude model.
struct InitialShape {
  enum class Kind { step, uniform, cosine, random };
  Kind kind = Kind::step;
  double amplitude = 0.3;
  double at = 0;           // step: +amplitude up to here, -amplitude beyond
  double wavelength = 1;   // cosine
  std::uint64_t seed = 0;  // random: uniform between -amplitude and amplitude
};

/// A local parameter's value at a place, given its nominal value at this beat. What is given point
/// by point, such as noise, is that of the grid's `point`.
using Variation = std::function<double(double nominal, std::int64_t point, const Place&)>;

/// A drug's block of one parameter.
struct DrugAction {
  double ic50 = 1;  // in the unit of the parameter `dose`
  double hill = 1;

  double factor_at(double dose) const { return 1 / (1 + std::pow(dose / ic50, hill)); }
};
using Drug = std::map<std::string, DrugAction>;  // by parameter

struct Calibration;
struct Population;

/// All that is needed to make a model, with every parameter and option present.
struct ModelSettings {
  Grid grid;
  Parameters parameters;
  Options options;
  InitialShape initial;
  std::map<std::string, Variation> heterogeneity;  // by parameter; empty in a uniform cable
  /// The state of a single point, by field, from which every point starts. Usually it is empty.
  std::map<std::string, double> start_of_each_point = {};
  /// In place of stimulus.length. The first has no delay.
  std::vector<Site> stimulus_sites = {};
  std::shared_ptr<const Calibration> calibration = {};
  std::shared_ptr<const Population> population = {};
  Drug drug = {};
  std::vector<std::string> biomarkers = {};
  /// The first values of some of the cell's states, by their names and in their own units.
  std::map<std::string, double> start_of_states = {};
};

/// `calcium.seed`, which every model with the parameter `calcium_noise` has.
inline OptionSpec calcium_seed_option() {
  return {.key = "calcium.seed",
          .default_value = 0.0,
          .meaning = "of calcium_noise",
          .range = Range::between(0, 0x1p53),
          .whole_number = true,
          .is_optional = true};
}

/// The name of a parameter that an option gives in lower case. Any other word stays as it is.
std::string spelling_among(const std::vector<ParameterSpec>& specs, const std::string& given);
double number(const Options& options, const std::string& key);
const std::string& word(const Options& options, const std::string& key);
/// Those of a cable. A model takes the others at their defaults if they are missing.
Parameters default_parameters(const std::vector<ParameterSpec>& specs);
Options default_options(const std::vector<OptionSpec>& specs);

}  // namespace alternans
