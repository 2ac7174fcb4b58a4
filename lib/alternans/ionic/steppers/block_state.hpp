#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/cells/cell_variables.hpp"

namespace alternans::ionic {

/// What neighbouring blocks read of each other, at the start of a long step.
struct Outlook {
  explicit Outlook(std::ptrdiff_t blocks) : predicted(blocks, 1), timer(blocks, 1) {}
  BlockArray predicted;
  BlockArray timer;
};

/// The multirate stepper's working copy of the cells, in blocks of single-precision rows, and what
/// it carries from one step to the next. A variable and its increment together keep 48 bits.
class BlockState {
 public:
  BlockState(const CableGeometry& geometry, const CellParameters& parameters);

  /// Starts a span whose long steps last `long_step` [ms].
  void load(const CellVariables& variables, float long_step);
  /// Ends a span of `steps` long steps.
  void store(CellVariables& variables, std::int64_t steps);

  FloatRow* rows() { return rows_.block(0); }
  Outlook& outlook(std::int64_t step) { return outlooks_[step % 2]; }
  std::uint8_t* levels() { return levels_.data(); }
  void copy_variable(int variable, std::span<double> values) const;

  /// Between spans: all but the variables.
  void save(State& state) const;
  void restore(const State& state);

 private:
  /// The rows that outlast a span, with their names in a checkpoint.
  std::vector<std::pair<int, std::string>> carried_rows() const;

  const CellParameters& parameters_;
  BlockRows row_;
  std::ptrdiff_t cells_;
  std::ptrdiff_t blocks_;
  BlockArray rows_;
  std::array<Outlook, 2> outlooks_;  // of the even and the odd steps
  std::vector<std::uint8_t> levels_;
};

}  // namespace alternans::ionic
