#include "alternans/experiment/analysis_quantities.hpp"

#include <array>
#include <span>

#include "alternans/experiment/named.hpp"

namespace alternans {
namespace {

enum class Kind { number, length, area, speed, amplitude, count };

struct Quantity {
  std::string_view name;
  Kind kind;
  const char* meaning;
  double (*of_node)(const Node&) = nullptr;
};

template <auto member>
double member_of(const Node& node) {
  return static_cast<double>(node.*member);
}

// Nodes, nodal lines and nodal surfaces share these.
constexpr Quantity velocity{"velocity", Kind::speed, "velocity towards the pacing site",
                            member_of<&Node::velocity>};
constexpr Quantity c_minus{"c_minus", Kind::amplitude, "c before the jump",
                           member_of<&Node::c_minus>};
constexpr Quantity c_plus{"c_plus", Kind::amplitude, "c after the jump", member_of<&Node::c_plus>};
constexpr Quantity jump_asymmetry{"asymmetry", Kind::number, "asymmetry of the jump",
                                  member_of<&Node::asymmetry>};
constexpr Quantity reversal{"reversal_length", Kind::length, "length of the phase reversal",
                            member_of<&Node::reversal_length>};

constexpr std::array node_quantities{
    Quantity{"id", Kind::count, "identity of the node", member_of<&Node::id>},
    Quantity{"x", Kind::length, "position of the node", member_of<&Node::x>},
    velocity,
    Quantity{"rises", Kind::count, "whether (-1)^beat c rises through the node",
             member_of<&Node::rises>},
    Quantity{"jumps", Kind::count, "whether c jumps at the node", member_of<&Node::jumps>},
    Quantity{"reversals", Kind::count, "sign changes of c", member_of<&Node::reversals>},
    c_minus,
    c_plus,
    jump_asymmetry,
    reversal,
    Quantity{"area_width", Kind::length, "width of the nodal area", member_of<&Node::area_width>}};

constexpr std::array line_quantities{
    Quantity{"distance", Kind::length, "mean distance of the nodal line from the pacing site",
             member_of<&Node::x>},
    Quantity{"nearest", Kind::length, "least distance of the nodal line from the pacing site",
             member_of<&Node::nearest>},
    Quantity{"length", Kind::length, "length of the nodal line", member_of<&Node::size>},
    velocity,
    Quantity{"jumps", Kind::count, "whether c jumps along most of the line",
             member_of<&Node::jumps>},
    Quantity{"jump_share", Kind::number, "share of the length along which c jumps",
             member_of<&Node::jump_share>},
    c_minus,
    c_plus,
    jump_asymmetry,
    reversal,
    Quantity{"is_closed", Kind::count, "whether the line is a loop", member_of<&Node::is_closed>},
    Quantity{"vertices", Kind::count, "number of its vertices",
             [](const Node& line) { return static_cast<double>(line.vertices.size()); }}};

constexpr std::array surface_quantities{
    Quantity{"distance", Kind::length, "mean distance of the nodal surface from the pacing site",
             member_of<&Node::x>},
    Quantity{"nearest", Kind::length, "least distance of the nodal surface from the pacing site",
             member_of<&Node::nearest>},
    Quantity{"area", Kind::area, "area of the nodal surface", member_of<&Node::size>},
    velocity,
    Quantity{"jumps", Kind::count, "whether c jumps across most of the surface",
             member_of<&Node::jumps>},
    Quantity{"jump_share", Kind::number, "share of the area across which c jumps",
             member_of<&Node::jump_share>},
    c_minus,
    c_plus,
    jump_asymmetry,
    reversal,
    Quantity{"is_closed", Kind::count, "whether the surface has no border",
             member_of<&Node::is_closed>}};

// The columns of a pattern that are not a node's as well.
constexpr std::array pattern_quantities{
    Quantity{"regime", Kind::count, "regime"},
    Quantity{"c_max", Kind::amplitude, "largest |c|"},
    Quantity{"a_max", Kind::number, "largest |a|"},
    Quantity{"nodes", Kind::number, "number of nodes"},
    Quantity{"x1", Kind::length, "position of the first node"},
    Quantity{"x2", Kind::length, "position of the second node"},
    Quantity{"wavelength", Kind::length, "wavelength"},
    Quantity{"change", Kind::number, "largest change of c or a in two beats"},
    Quantity{"steady", Kind::number, "whether the pattern is steady"},
    Quantity{"first_block_beat", Kind::number, "first beat whose wave was blocked"},
    Quantity{"first_block_x", Kind::length, "first position that it did not reach"},
    Quantity{"conducted", Kind::number, "share of all beats that reached every point"},
    Quantity{"conducted_in_step", Kind::number,
             "share of the step's beats that reached every point"},
    Quantity{"extra_activations", Kind::number, "activations of points outside any beat's wave"},
    Quantity{"first_block_y", Kind::length, "y of the first position that it did not reach"},
    Quantity{"first_block_z", Kind::length, "z of the first position that it did not reach"},
    Quantity{"line_length", Kind::length, "length of all nodal lines"},
    Quantity{"surface_area", Kind::area, "area of all nodal surfaces"},
    Quantity{"jump_share", Kind::number, "share of the nodes' length or area where c jumps"},
    Quantity{"filaments", Kind::number, "number of filaments"},
    Quantity{"filament_length", Kind::length, "length of all filaments"},
    Quantity{"tips", Kind::number, "number of spiral tips"}};

// Those that mean something else on a sheet or slab.
constexpr std::array distance_quantities{
    Quantity{"x1", Kind::length, "mean distance of the first node"},
    Quantity{"x2", Kind::length, "mean distance of the second node"}};

std::string units_of(const Quantity& quantity, const ModelDescription& model) {
  if (quantity.kind == Kind::length) return model.length_units;
  if (quantity.kind == Kind::area) return model.length_units + "^2";
  if (quantity.kind == Kind::speed) return model.length_units + "/beat";
  const FieldSpec* field = named(model.fields, quantity.name == "a_max" ? "a" : "c");
  const bool as_field = quantity.kind == Kind::amplitude || quantity.name == "a_max";
  return as_field && field != nullptr ? field->units : "1";
}

std::span<const Quantity> node_quantities_on(const Grid& grid) {
  if (grid.is_slab()) return surface_quantities;
  if (!grid.is_cable()) return line_quantities;
  return node_quantities;
}

}  // namespace

store::Variable pattern_variable(const std::string& name, const ModelDescription& model,
                                 const Grid& grid) {
  const Quantity* known = grid.is_cable() ? nullptr : named(distance_quantities, name);
  if (known == nullptr) known = named(pattern_quantities, name);
  if (known == nullptr) known = named(node_quantities, name);
  const Quantity quantity = known != nullptr ? *known : Quantity{name, Kind::number, name.c_str()};
  return {"/analysis/" + name, units_of(quantity, model), quantity.meaning, {"record"}};
}

std::vector<store::Variable> node_variables(const ModelDescription& model, const Grid& grid) {
  std::vector<store::Variable> variables;
  for (const Quantity& quantity : node_quantities_on(grid)) {
    variables.push_back({"/analysis/node/" + std::string(quantity.name),
                         units_of(quantity, model),
                         quantity.meaning,
                         {"node"},
                         quantity.kind == Kind::count});
  }
  return variables;
}

std::vector<double> node_values(const Node& node, const Grid& grid) {
  std::vector<double> values;
  for (const Quantity& quantity : node_quantities_on(grid))
    values.push_back(quantity.of_node(node));
  return values;
}

}  // namespace alternans
