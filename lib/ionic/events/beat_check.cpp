#include "alternans/ionic/events/beat_check.hpp"

#include <array>
#include <cmath>
#include <limits>

namespace alternans::ionic {
namespace {

constexpr double longest_apd = 10'000;  // [ms] a cell that stays up for longer never recovers

enum Finding { blocked, early, stuck, incomplete, findings };

}  // namespace

BeatCheck::BeatCheck(const Cable& cable, double capture_length)
    : cable_(cable), capture_length_(capture_length), halo_(cable, 1) {}

Verdict BeatCheck::judge(const Responses& responses) {
  const BeatInFlight& beat = responses.beats().front();
  const double now = responses.oldest_age();
  const std::ptrdiff_t cells = cable_.local_points();

  // When the cell before the share rose and fell. The first cell follows the stimulus instead.
  std::vector<double> rises(cells);
  std::vector<double> falls(cells);
  for (std::ptrdiff_t cell = 0; cell < cells; ++cell) {
    rises[cell] = beat.cells[cell].activation;
    falls[cell] = rises[cell] + beat.cells[cell].apd;
  }
  double rise_before = 0;
  double fall_before = 0;
  double unused = 0;
  halo_.fetch(rises, {&rise_before, 1}, {&unused, 1});
  halo_.fetch(falls, {&fall_before, 1}, {&unused, 1});
  if (cable_.begin() == 0) {
    rise_before = 0;
    fall_before = beat.bcl;
  }

  // Neighbours in one wave are up together for a time. Comparisons with NaN are false.
  constexpr std::int64_t nowhere = std::numeric_limits<std::int64_t>::max();
  std::array<std::int64_t, findings> first = {nowhere, nowhere, nowhere, nowhere};
  for (std::ptrdiff_t cell = 0; cell < cells; ++cell) {
    const auto note = [&](Finding finding, bool found) {
      if (found && first[finding] == nowhere) first[finding] = cable_.begin() + cell;
    };
    const bool has_fired = !std::isnan(rises[cell]);
    const bool is_done = !std::isnan(falls[cell]);
    note(blocked, (has_fired ? rises[cell] : now) >= fall_before);
    note(early, rises[cell] < 0 || falls[cell] < rise_before);
    note(stuck, !is_done && now - rises[cell] > longest_apd);
    note(incomplete, !is_done);
    rise_before = rises[cell];
    fall_before = falls[cell];
  }
  cable_.ranks().min_each(first);

  const auto failure = [&](FailureKind kind, Finding finding, std::int64_t later = 0) {
    const std::int64_t number = std::max<std::int64_t>(responses.oldest() + later, 1);
    return Verdict{false, SimulationFailure(kind, number, cable_.grid().x(first[finding]))};
  };
  if (first[early] != nowhere && first[early] <= first[blocked]) {
    return failure(FailureKind::extra_activation, early);
  }
  if (first[blocked] != nowhere) {
    const bool is_near = cable_.grid().x(first[blocked]) <= capture_length_;
    return failure(is_near ? FailureKind::no_capture : FailureKind::conduction_block, blocked);
  }
  if (first[stuck] != nowhere) return failure(FailureKind::no_capture, stuck, 1);
  return {first[incomplete] == nowhere, {}};
}

}  // namespace alternans::ionic
