#include "alternans/ionic/steppers/continuum_stepper.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "alternans/ionic/cells/parameter_profile.hpp"
#include "alternans/ionic/cells/starts.hpp"
#include "alternans/ionic/steppers/carried_fields.hpp"
#include "alternans/ionic/sub_cells.hpp"

namespace alternans::ionic {
namespace {

std::string name_of_part(const std::string& field, std::size_t part) {
  return part == 0 ? field : field + sub_cell_mark + std::to_string(part);
}

/// Each `stride`th of the values, from the `first`. The last cell of a cable has one sub-cell.
std::vector<double> part_of(std::span<const double> values, std::size_t first, std::size_t stride) {
  std::vector<double> part((values.size() + stride - 1) / stride, undefined);
  for (std::size_t k = first; k < values.size(); k += stride) part[k / stride] = values[k];
  return part;
}

}  // namespace

/// A cable of sub-cells, split among the ranks where the cable of cells is.
struct SubCable {
  SubCable(const Geometry& cells, const CellCode& code, const ModelSettings& settings,
           int sub_cells)
      : geometry(cells, std::max(sub_cells, 1)),
        parameters(code, geometry, settings.heterogeneity, sub_cells),
        variables(geometry, parameters.layout()) {}

  Geometry geometry;
  CellParameters parameters;
  CellVariables variables;
};

class ContinuumStepper final : public Stepper {
 public:
  ContinuumStepper(const Monodomain& equation, ModelSettings settings)
      : Stepper(equation), settings_(std::move(settings)) {
    make_carrier(1);
  }

  // The state moves to other sub-cells only with the next step. So a restart keeps its bits,
  // whatever parameters are set before those in force.
  void prepare() override {
    ModelSettings in_force = settings_;
    in_force.parameters = parameters_.nominal();
    const Box& own = geometry_.domain().box();
    wanted_ = static_cast<int>(geometry_.ranks().max(
        std::int64_t{sub_cells_for(parameters_.layout(), in_force, own.begin[0], own.end[0])}));
    std::erase_if(carriers_, [&](const auto& entry) {
      return entry.first != held_ && entry.first != wanted_;
    });
    const Carrier& carrier = make_carrier(wanted_);
    if (carrier.cable) {
      if (wanted_ == uncoupled) in_force.parameters.at("diffusion") = 0;
      carrier.cable->geometry.set_diffusion(in_force.parameters);
      carrier.cable->parameters.set(in_force.parameters);
    }
    carrier.stepper->prepare();
  }

  std::string describe(double duration) const override {
    std::string steps = next_stepper().describe(duration);
    if (wanted_ == uncoupled) steps += ", cells too far apart to feel each other";
    if (wanted_ > 1) steps += ", " + std::to_string(wanted_) + " sub-cells to a cell";
    return steps;
  }

  double usual_step() const override { return next_stepper().usual_step(); }

  std::vector<double> sample(int variable) const override {
    return part_of(holder().sample(variable), 0, stride());
  }

 private:
  struct Carrier {
    std::unique_ptr<SubCable> cable;  // null if it steps the cells themselves
    std::unique_ptr<Stepper> stepper;
  };

  const Carrier& make_carrier(int sub_cells) {
    Carrier& carrier = carriers_[sub_cells];
    if (carrier.stepper) return carrier;
    if (sub_cells == 1) {
      carrier.stepper = make_multirate_stepper({geometry_, parameters_, variables_}, true);
      return carrier;
    }
    carrier.cable = std::make_unique<SubCable>(geometry_, parameters_.code(), settings_, sub_cells);
    auto& [geometry, parameters, variables] = *carrier.cable;
    carrier.stepper =
        make_multirate_stepper({geometry, parameters, variables}, sub_cells != uncoupled);
    return carrier;
  }

  Stepper& holder() const { return *carriers_.at(held_).stepper; }
  int stride() const { return std::max(held_, 1); }
  Stepper& next_stepper() const {
    Stepper& stepper = *carriers_.at(wanted_).stepper;
    stepper.set_refinement(refinement_);
    return stepper;
  }

  void take_span(const Span& given, Detector& detector, const StepObserver& observe) override {
    if (held_ != wanted_) move_state();
    has_stepped_ = true;
    Span span = given;
    // A stimulus of no length reaches the first cell, which is one spacing long.
    if (double& edge = span.stimulus.region.x.to; edge == 0 && held_ != uncoupled)
      edge = geometry_.grid().dx;
    Stepper& stepper = next_stepper();
    shifts_.resize(activation_shifts_ != nullptr ? stepper.geometry_.cells() : 0);
    const auto each_shift = [&](auto copy) {
      for (std::size_t k = 0; k < shifts_.size(); k += stride())
        copy(activation_shifts_[k / stride()], shifts_[k]);
    };
    each_shift([](double of_cell, double& of_sub_cell) { of_sub_cell = of_cell; });
    stepper.note_activation_shifts(shifts_.empty() ? nullptr : shifts_.data());
    detector.space_out(stride());
    stepper.take_span(span, detector, observe);
    each_shift([](double& of_cell, double of_sub_cell) { of_cell = of_sub_cell; });
    if (held_ != 1) copy_to_cells();
  }

  // A cell has diverged if any of its sub-cells has, and an infinite value tells why.
  void copy_to_cells() {
    for (int k = 0; k < std::ssize(parameters_.layout().variables); ++k) {
      const std::span<const double> from = holder().variables_[k];
      const std::span<double> to = variables_[k];
      for (std::size_t point = 0; point < from.size(); ++point) {
        double& value = to[point / stride()];
        if (point % stride() == 0 || (!std::isinf(value) && !std::isfinite(from[point])))
          value = from[point];
      }
    }
  }

  // By straight lines. The new stepper finds the fronts, and their fine points, as at a start.
  void move_state() {
    auto fields = holder().snapshot().fields;
    std::erase_if(fields, [&](const auto& entry) {
      const CarriedField field(entry.first, parameters_.layout());
      return field.is_fine || field.steers_steps();
    });
    const std::size_t old_stride = stride();
    held_ = wanted_;
    const Communicator& ranks = geometry_.ranks();
    for (auto& [name, values] : fields) {
      std::vector<double> old =
          std::exchange(values, std::vector<double>(holder().geometry_.cells()));
      const std::vector<double> firsts =
          ranks.concatenate(std::span(old).first(old.empty() ? 0 : 1));
      if (old.empty()) continue;
      old.push_back(!geometry_.ends_at(right) ? firsts[ranks.rank() + 1]
                    : geometry_.is_closed()   ? firsts[0]
                                              : old.back());
      for (std::size_t point = 0; point < values.size(); ++point) {
        const std::size_t below = point * old_stride / stride();
        const auto beyond = static_cast<double>(point * old_stride % stride());
        values[point] = std::lerp(old[below], old[below + 1], beyond / stride());
      }
    }
    holder().restore({std::move(fields), {}, {}});
    if (!has_stepped_ && settings_.start_of_each_point.empty()) start_sub_cells();
  }

  // A start that varies along the cable may have edges too.
  void start_sub_cells() {
    const Geometry& geometry = holder().geometry_;
    ModelSettings divided = settings_;
    for (auto& [name, variation] : divided.heterogeneity) {
      variation = [&, given = variation](double nominal, std::int64_t point, double /*x*/) {
        return ParameterProfile{given, geometry.grid(), nominal, stride()}.balanced(point);
      };
    }
    start_from_constants(holder().variables_, parameters_.code(), geometry, divided);
  }

  void save_carried(State& state) const override {
    state.counters["sub_cells"] = held_;
    state.counters["has_stepped"] = has_stepped_ ? 1 : 0;
    if (held_ == 1) return holder().save_carried(state);
    State whole = holder().snapshot();
    for (const auto& [name, values] : std::exchange(whole.fields, {})) {
      for (int part = 0; part < stride(); ++part) {
        state.fields[name_of_part(name, part)] = part_of(values, part, stride());
      }
    }
    state.add_part("", whole);
  }

  void restore_carried(const State& state) override {
    held_ = state.counters.contains("sub_cells") ? static_cast<int>(state.counter("sub_cells")) : 1;
    has_stepped_ = !state.counters.contains("has_stepped") || state.counter("has_stepped") != 0;
    make_carrier(held_);
    if (held_ == 1) return holder().restore_carried(state);
    State whole{{}, state.numbers, state.counters};
    for (const auto& field : state.fields) {
      if (!state.fields.contains(name_of_part(field.first, stride() - 1))) continue;
      std::vector<double>& values = whole.fields[field.first];
      values.resize(holder().geometry_.cells());
      for (int part = 0; part < stride(); ++part) {
        const std::vector<double>& stored = state.field(name_of_part(field.first, part));
        for (std::size_t k = part; k < values.size(); k += stride())
          values[k] = stored.at(k / stride());
      }
    }
    holder().restore(whole);
  }

  ModelSettings settings_;
  std::map<int, Carrier> carriers_;  // by their sub-cells to a cell
  int held_ = 1;                     // the one that has the state
  int wanted_ = 1;                   // the one that takes the next step
  bool has_stepped_ = false;
  std::vector<double> shifts_;  // [ms] of the sub-cells' activations
};

std::unique_ptr<Stepper> make_continuum_stepper(const Monodomain& equation,
                                                const ModelSettings& settings) {
  return std::make_unique<ContinuumStepper>(equation, settings);
}

}  // namespace alternans::ionic
