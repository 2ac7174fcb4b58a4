#include "alternans/ionic/steppers/continuum_stepper.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "alternans/ionic/cells/parameter_profile.hpp"
#include "alternans/ionic/cells/starts.hpp"
#include "alternans/ionic/geometry/subdivision.hpp"
#include "alternans/ionic/steppers/carried_fields.hpp"
#include "alternans/ionic/sub_cells.hpp"

namespace alternans::ionic {
namespace {

std::string name_of_part(const std::string& field, std::size_t part) {
  return part == 0 ? field : field + sub_cell_mark + std::to_string(part);
}

}  // namespace

/// Tissue of sub-cells, split among the ranks where that of the cells is.
struct DividedTissue {
  DividedTissue(const Geometry& cells, const CellCode& code, const ModelSettings& settings,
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
    wanted_ = static_cast<int>(geometry_.ranks().max(
        std::int64_t{sub_cells_for(parameters_.layout(), in_force, geometry_.domain().box())}));
    std::erase_if(carriers_, [&](const auto& entry) {
      return entry.first != held_ && entry.first != wanted_;
    });
    const Carrier& carrier = make_carrier(wanted_);
    if (carrier.tissue) {
      if (wanted_ == uncoupled && geometry_.grid().is_cable())
        in_force.parameters.at("diffusion") = 0;
      carrier.tissue->geometry.set_diffusion(in_force.parameters);
      carrier.tissue->parameters.set(in_force.parameters);
    }
    carrier.stepper->prepare();
  }

  void redraw() override {
    if (const auto& tissue = carriers_.at(wanted_).tissue) tissue->parameters.redraw();
  }

  std::string describe(double duration) const override {
    std::string steps = next_stepper().describe(duration);
    if (wanted_ == uncoupled) steps += ", cells too far apart to feel each other";
    if (wanted_ > 1) steps += ", " + std::to_string(wanted_) + " sub-cells to a cell";
    return steps;
  }

  double usual_step() const override { return next_stepper().usual_step(); }

  std::vector<double> sample(int variable) const override {
    return parts().part_of(holder().sample(variable), 0);
  }

 private:
  struct Carrier {
    std::unique_ptr<DividedTissue> tissue;  // null if it steps the cells themselves
    std::unique_ptr<Stepper> stepper;
    std::unique_ptr<Subdivision> parts;
  };

  const Carrier& make_carrier(int sub_cells) {
    Carrier& carrier = carriers_[sub_cells];
    if (carrier.stepper) return carrier;
    if (sub_cells == 1) {
      carrier.stepper = make_multirate_stepper({geometry_, parameters_, variables_}, true);
    } else {
      carrier.tissue =
          std::make_unique<DividedTissue>(geometry_, parameters_.code(), settings_, sub_cells);
      auto& [geometry, parameters, variables] = *carrier.tissue;
      carrier.stepper =
          make_multirate_stepper({geometry, parameters, variables}, sub_cells != uncoupled);
    }
    carrier.parts = std::make_unique<Subdivision>(geometry_, carrier.stepper->geometry_,
                                                  std::max(sub_cells, 1));
    return carrier;
  }

  Stepper& holder() const { return *carriers_.at(held_).stepper; }
  const Subdivision& parts() const { return *carriers_.at(held_).parts; }
  Stepper& next_stepper() const {
    Stepper& stepper = *carriers_.at(wanted_).stepper;
    stepper.set_refinement(refinement_);
    return stepper;
  }

  void take_span(const Span& given, Detector& detector, const StepObserver& observe) override {
    if (held_ != wanted_) move_state();
    has_stepped_ = true;
    Span span = given;
    if (held_ != uncoupled) {
      std::vector<Site> sites = span.stimulus.sites();
      for (Site& site : sites) site.region = site.region.with_volume_on(geometry_.grid());
      span.stimulus.move_to(sites);
    }
    Stepper& stepper = next_stepper();
    const std::vector<std::int32_t>& slots = parts().slots();
    const std::ptrdiff_t all_slots = stepper.geometry_.order().slots();
    shifts_.resize(activation_shifts_ != nullptr ? all_slots : 0);
    const auto each_shift = [&](auto copy) {
      if (shifts_.empty()) return;
      geometry_.order().each_cell(
          [&](auto cell, auto slot) { copy(activation_shifts_[slot], shifts_[slots[cell]]); });
    };
    each_shift([](double of_cell, double& of_sub_cell) { of_sub_cell = of_cell; });
    stepper.note_activation_shifts(shifts_.empty() ? nullptr : shifts_.data());
    detector.move_to(slots, all_slots);
    stepper.take_span(span, detector, observe);
    each_shift([](double& of_cell, double of_sub_cell) { of_cell = of_sub_cell; });
    if (held_ != 1) copy_to_cells();
  }

  void diffuse_calcium(double spread) override {
    if (held_ != wanted_) move_state();
    holder().diffuse_calcium(spread);
    if (held_ != 1) copy_to_cells();
  }

  // A cell has diverged if any of its sub-cells has, and an infinite value tells why.
  void copy_to_cells() {
    for (int k = 0; k < std::ssize(parameters_.layout().variables); ++k) {
      const std::span<const double> from = holder().variables_[k];
      const std::span<double> to = variables_[k];
      for (int part = 0; part < parts().parts_in_cell(); ++part) {
        parts().each(part, [&](std::ptrdiff_t cell, std::ptrdiff_t sub_cell) {
          if (part == 0 || (!std::isinf(to[cell]) && !std::isfinite(from[sub_cell])))
            to[cell] = from[sub_cell];
        });
      }
    }
  }

  // The new stepper finds the fronts, and their fine points, as at a start.
  void move_state() {
    State state{holder().snapshot().fields, {}, {}};
    std::erase_if(state.fields, [&](const auto& entry) {
      const CarriedField field(entry.first, parameters_.layout());
      return field.is_fine || field.steers_steps();
    });
    const Subdivision& old = parts();
    held_ = wanted_;
    parts().take_from(old, state);
    holder().restore(state);
    if (!has_stepped_ && settings_.start_of_each_point.empty()) start_sub_cells();
  }

  // A start that varies in space may have edges too.
  void start_sub_cells() {
    const Geometry& geometry = holder().geometry_;
    ModelSettings divided = settings_;
    for (auto& [name, variation] : divided.heterogeneity) {
      variation = [&, given = variation](double nominal, std::int64_t point, const Place&) {
        return ParameterProfile{given, geometry.grid(), nominal, std::max(held_, 1)}.balanced(
            point);
      };
    }
    start_from_constants(holder().variables_, parameters_.code(), geometry, divided);
    set_given_states(holder().variables_, parameters_.code(), settings_);
  }

  void save_carried(State& state, FineForm form) const override {
    state.counters["sub_cells"] = held_;
    state.counters["has_stepped"] = has_stepped_ ? 1 : 0;
    if (held_ == 1) return holder().save_carried(state, form);
    State whole = holder().snapshot(form);
    for (const auto& [name, values] : std::exchange(whole.fields, {})) {
      for (int part = 0; part < parts().parts_in_cell(); ++part)
        state.fields[name_of_part(name, part)] = parts().part_of(values, part);
    }
    state.add_part("", whole);
  }

  void restore_carried(const State& state) override {
    held_ = state.counters.contains("sub_cells") ? static_cast<int>(state.counter("sub_cells")) : 1;
    has_stepped_ = !state.counters.contains("has_stepped") || state.counter("has_stepped") != 0;
    make_carrier(held_);
    if (held_ == 1) return holder().restore_carried(state);
    State whole{{}, state.numbers, state.counters, {}, state.tables};
    const int count = parts().parts_in_cell();
    for (const auto& field : state.fields) {
      if (!state.fields.contains(name_of_part(field.first, count - 1))) continue;
      std::vector<double>& values = whole.fields[field.first];
      values.resize(holder().geometry_.cells());
      for (int part = 0; part < count; ++part) {
        const std::vector<double>& stored = state.field(name_of_part(field.first, part));
        parts().each(part, [&](auto cell, auto sub_cell) { values[sub_cell] = stored.at(cell); });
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
