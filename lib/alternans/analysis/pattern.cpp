#include "alternans/analysis/pattern.hpp"

namespace alternans {

std::string to_string(Regime regime) {
  if (regime == Regime::none) return "none";
  if (regime == Regime::blocked) return "blocked";
  return regime == Regime::smooth ? "smooth" : "discontinuous";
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
             {"first_block_x", pattern.blocks.first_position},
             {"conducted", pattern.blocks.conducted},
             {"conducted_in_step", pattern.blocks.conducted_in_step},
             {"extra_activations", static_cast<double>(pattern.blocks.extra_activations)}};
  if (!pattern.is_sheet) return row;
  double length = 0;
  double jumping = 0;
  for (const Node& line : nodes) {
    length += line.length;
    jumping += line.length * line.jump_share;
  }
  row.insert(row.end(), {{"first_block_y", pattern.blocks.first_y},
                         {"line_length", length},
                         {"jump_share", length > 0 ? jumping / length : undefined},
                         {"tips", static_cast<double>(pattern.tips)}});
  return row;
}

}  // namespace alternans
