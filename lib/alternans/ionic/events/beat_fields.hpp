#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>

#include "alternans/ionic/events/wave.hpp"
#include "alternans/parallel/field.hpp"

namespace alternans::ionic {

/// The results of the latest beat, as the fields of the model's description.
class BeatFields {
 public:
  /// Collective. The `others` are left to the caller.
  BeatFields(const Domain& domain, bool has_calcium, const std::vector<std::string>& others = {});

  /// The first beat of an experiment has no alternans.
  void take(const std::function<std::vector<double>(Measure)>& column, bool is_first);
  /// Collective.
  void take(const Wave& wave, bool is_first);
  std::span<double> operator[](const std::string& name) { return fields_.at(name).values(); }
  std::span<const double> field(const std::string& name) const { return fields_.at(name).values(); }

  void save(State& state) const;
  void restore(const State& state);

 private:
  Communicator ranks_;
  bool has_calcium_;
  std::map<std::string, Field> fields_;
};

}  // namespace alternans::ionic
