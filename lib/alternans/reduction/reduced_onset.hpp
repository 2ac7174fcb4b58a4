#pragma once

#include <span>
#include <vector>

#include "alternans/reduction/first_mode.hpp"
#include "alternans/reduction/short_cable.hpp"

namespace alternans::reduction {

/// Where the maps that are measured on a short cable begin to alternate on the input's.
struct ReducedOnset {
  double bcl = undefined;       // [ms]
  double slope = undefined;     // [1/(beat ms)] of the growth against the BCL
  double mismatch = undefined;  // [1/beat] the short cable's growth, less that of its maps
  double residual = undefined;  // of the fit
  double apd = undefined;       // [ms]
  amplitude::CableEnds ends;
  bool is_slaved = false;  // calcium has no mode of its own
  FirstMode mode;
  /// From a second measurement, with shorter steps, at another place and with other widths.
  FirstMode checked_mode;
  amplitude::CellResponse checked_response;

  /// For a journal.
  std::vector<double> to_numbers() const;
  static ReducedOnset of(std::span<const double> numbers);
};

/// On one rank. It tries the `bcls` [ms] in turn, the longest first. Throws SimulationFailure if
/// the onset is not among them, or if the maps cannot describe the cell.
ReducedOnset find_reduced_onset(const StudyContext& alone, ShortCable& cable,
                                const std::vector<double>& bcls);

/// If the ends of a response have an excess of r, and the cable's first mode is confined to that
/// end, this sets it so that the cable's maps grow as it does itself.
void match_excess(const StudyContext& alone, ShortCable& cable, amplitude::CellResponse& response);

/// The values of a response one after another, each list after its length.
void append(const amplitude::CellResponse& response, std::vector<double>& numbers);
/// The inverse of that, which leaves `numbers` with what follows.
amplitude::CellResponse take_response(std::span<const double>& numbers);

}  // namespace alternans::reduction
