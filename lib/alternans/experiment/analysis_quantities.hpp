#pragma once

#include <string>
#include <vector>

#include "alternans/analysis/pattern.hpp"
#include "alternans/model/description.hpp"
#include "alternans/store/layout.hpp"

// The names, units and meanings under which the analysis is stored.
namespace alternans {

/// Of a column of to_row(Pattern).
store::Variable pattern_variable(const std::string& name, const ModelDescription& model,
                                 const Grid& grid);

/// Of each node, nodal line or nodal surface. node_values() has the same order.
std::vector<store::Variable> node_variables(const ModelDescription& model, const Grid& grid);
std::vector<double> node_values(const Node& node, const Grid& grid);

}  // namespace alternans
