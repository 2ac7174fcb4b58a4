#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/model/study.hpp"

namespace alternans {

enum class Regime { no_alternans, smooth_alternans, discontinuous_alternans, blocked };

/// As it is stored: "none", "smooth", "discontinuous" or "blocked".
std::string to_string(Regime regime);

/// A place where the phase of alternans reverses: an odd number of sign changes of c, close
/// together. On a sheet it is a nodal line and in a slab a nodal surface, whose `x` is the mean
/// distance from the pacing site. Lengths are in the model's unit. docs/reference/analysis.md
/// defines each quantity.
struct Node {
  std::int64_t id = 0;  // kept for as long as the node lives, and never given again
  double x = undefined;
  double velocity = undefined;  // a beat, positive towards the pacing site
  bool rises = false;           // (-1)^beat c goes from negative to positive
  bool jumps = false;
  double c_minus = undefined;  // c on the paced side of a jump, signed so that c_plus > 0
  double c_plus = undefined;
  double asymmetry = undefined;
  double reversal_length = undefined;
  std::int64_t reversals = 1;  // the sign changes of its nodal area
  double area_width = 0;       // from the first of them to the last

  // Of a nodal line or surface.
  double size = undefined;        // its length or area, which is 0 in tissue that is one point wide
  double nearest = undefined;     // its least distance from the pacing site
  double jump_share = undefined;  // of its size
  double weight = 0;              // in a mean over nodes: its size along the axes that have one
  bool is_closed = false;
  std::vector<std::array<double, 2>> vertices = {};  // of a line
};

/// The conduction of all beats so far. A beat is conducted if its wave reaches every point.
struct BlockRecord {
  double first_beat = undefined;
  Place first_place = {undefined, undefined, undefined};
  double conducted = 1;          // share of the run's beats
  double conducted_in_step = 1;  // share of those of the present hold or ramp step
  std::int64_t extra_activations = 0;
};

/// What the analysis says of one beat. What is undefined is NaN.
struct Pattern {
  std::int64_t beat = 0;
  Regime regime = Regime::no_alternans;
  double c_max = undefined;
  double a_max = undefined;
  std::vector<Node> nodes;     // from the pacing site outwards
  std::int64_t reversals = 0;  // all sign changes of c, also in areas that reverse nothing
  double wavelength = undefined;
  double velocity = undefined;  // a beat, positive towards the pacing site
  double change = undefined;    // of c or a in two beats, at most
  bool steady = false;
  BlockRecord blocks;
  int axes = 1;     // of the tissue
  double tips = 0;  // of a sheet, or the filaments of a slab
  double filament_length = 0;

  /// Of no beat. Its row has the columns of any on this grid.
  static Pattern blank(const Grid& grid) {
    Pattern pattern;
    pattern.axes = grid.axes;
    return pattern;
  }
};

/// The columns of summary.csv, of which sheets and slabs have more. Those of a single node are the
/// first node's.
Row to_row(const Pattern& pattern);

}  // namespace alternans
