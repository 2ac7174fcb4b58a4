#include "alternans/analysis/pattern.hpp"

namespace alternans {

std::string to_string(Regime regime) {
  if (regime == Regime::no_alternans) return "none";
  if (regime == Regime::blocked) return "blocked";
  return regime == Regime::smooth_alternans ? "smooth" : "discontinuous";
}

Row to_row(const Pattern& pattern) {
  const std::vector<Node>& nodes = pattern.nodes;
  const Node first = nodes.empty() ? Node{} : nodes.front();
  Row row = {{"regime", to_string(pattern.regime)},
             {"c_max", pattern.c_max},
             {"nodes", static_cast<double>(nodes.size())},
             {"x1", first.x},
             {"x2", nodes.size() > 1 ? nodes[1].x : undefined},
             {"wavelength", pattern.wavelength},
             {"velocity", pattern.velocity},
             {"c_minus", first.c_minus},
             {"c_plus", first.c_plus},
             {"asymmetry", first.asymmetry},
             {"reversal_length", first.reversal_length},
             {"reversals", static_cast<double>(pattern.reversals)},
             {"a_max", pattern.a_max},
             {"change", pattern.change},
             {"steady", pattern.steady ? 1.0 : 0.0},
             {"first_block_beat", pattern.blocks.first_beat},
             {"first_block_x", pattern.blocks.first_place[0]},
             {"conducted", pattern.blocks.conducted},
             {"conducted_in_step", pattern.blocks.conducted_in_step},
             {"extra_activations", static_cast<double>(pattern.blocks.extra_activations)}};
  if (pattern.axes == 1) return row;
  double size = 0;
  double weight = 0;
  double jumping = 0;
  for (const Node& node : nodes) {
    size += node.size;
    weight += node.weight;
    jumping += node.weight * node.jump_share;
  }
  const bool is_slab = pattern.axes == 3;
  row.emplace_back("first_block_y", pattern.blocks.first_place[1]);
  if (is_slab) row.emplace_back("first_block_z", pattern.blocks.first_place[2]);
  row.emplace_back(is_slab ? "surface_area" : "line_length", size);
  row.emplace_back("jump_share", weight > 0 ? jumping / weight : undefined);
  row.emplace_back(is_slab ? "filaments" : "tips", pattern.tips);
  if (is_slab) row.emplace_back("filament_length", pattern.filament_length);
  return row;
}

}  // namespace alternans
