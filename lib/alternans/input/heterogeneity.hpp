#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/tables.hpp"

namespace alternans::input {

/// One shape's number at a point; nothing where it leaves the parameter alone.
using Shape = std::function<std::optional<double>(std::int64_t point, const Place&)>;

enum class Mode { replace, add, multiply };

struct Layer {
  Shape shape;
  Mode mode;
};

/// The shapes of each parameter, in the order in which they act.
using Layers = std::map<std::string, std::vector<Layer>>;

/// Reads `heterogeneity` into an experiment that has its grid, parameters and protocol, and
/// returns its standard form. Throws InputError.
Tree read_heterogeneity(const Value& value, Tables& tables, Experiment& experiment,
                        Layers& all_layers);

/// Whether each layer acts at some point where no later one replaces it.
std::vector<bool> find_showing(const std::vector<Layer>& layers, const Grid& grid);

/// Throws InputError if a parameter leaves its range at any point, at any stage of the protocol.
void check_local_values(const Value& heterogeneity, const Experiment& experiment);

}  // namespace alternans::input
