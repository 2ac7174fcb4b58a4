#pragma once

#include <cstdint>
#include <optional>

#include "alternans/amplitude/convolution.hpp"
#include "alternans/amplitude/running_integral.hpp"
#include "alternans/model/description.hpp"
#include "alternans/parallel/field.hpp"

namespace alternans::amplitude {

/// The parts of a description that both models share, with the parameters lambda, xi and w.
ModelDescription common_description();
/// [rad/beat] Of the travelling wave, to leading order and for a coupling of strength 1.
double phase_speed_at_onset(const Parameters& parameters);

/// What both models share: a beat that is finished at once, and the two integrals.
class AmplitudeModel : public Model {
 public:
  const Domain& domain() const final { return cable_; }
  std::string method() const final;
  void advance(const TraceListener* listener) final;
  std::optional<std::int64_t> next_result() final;
  State save() const final;
  void restore(const State& state) final;
  void branch_from(const State& state) final;

 protected:
  /// A size that no amplitude reaches unless it is running away.
  static constexpr double divergent = 1e9;

  AmplitudeModel(const Communicator& ranks, ModelSettings settings);

  /// Takes the fields through one beat. Returns whether any rank holds a divergent value.
  virtual bool take_beat() = 0;
  virtual void assign_fields(const State& state) = 0;

  /// The first point of this rank with a divergent value or NaN; the cable's size if there is none.
  std::int64_t first_divergent(std::span<const double> values) const;
  /// Collective. Keeps the present convolution if the kernel is the same. One of 0 has none.
  void use_kernel(std::optional<Convolution>& convolution, const GreensFunction& kernel) const;
  /// The one that is being taken, from 1.
  std::int64_t beat() const { return beat_; }

  ModelSettings settings_;
  Cable cable_;
  CodeVariant<kernels::Code> instructions_;
  Field a_;
  RunningIntegral integral_;

 private:
  std::int64_t beat_ = 0;
  bool has_result_ = false;
};

}  // namespace alternans::amplitude
