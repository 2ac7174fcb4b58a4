#pragma once

#include <cstdint>
#include <vector>

#include "alternans/amplitude/kernels.hpp"
#include "alternans/parallel/field.hpp"

namespace alternans::amplitude {

/// The trapezoidal sum of  factor * int_0^x exp(-rate (x - x')) a(x') dx'  on a split cable.
///
/// It is a parallel prefix scan (Blelloch 1990, "Prefix sums and their applications", report
/// CMU-CS-90-190). Each block of the cable runs the recurrence from a carry: the sum over all
/// blocks before it. The blocks' totals are added pairwise in a tree fixed in the cable, so the
/// carries have the same bits on any number of ranks, and a rank sends only the few whole subtrees
/// of its local range.
class RunningIntegral {
 public:
  /// `cable` must be split in blocks of block_size().
  RunningIntegral(Cable cable, const kernels::Code& code);
  static std::int64_t block_size(const Grid& grid);

  /// The sum also takes in  feedback * a(0) * exp(-rate x).
  void set_kernel(double rate, double factor, double feedback = 0);

  /// The first step, on this rank alone. Returns the sum of |a| over its local range.
  double sum_blocks(const Field& a);
  /// The second, which is collective. To save a message, it also tells whether any rank's `flag`
  /// is set.
  bool find_carries(bool flag = false);
  /// What the kernels need for the last step.
  const kernels::Recurrence& recurrence() const { return recurrence_; }

 private:
  double subtree_total(std::int64_t first, int level) const;
  std::int64_t first_block_of(int rank) const;
  /// Calls visit(first block, level) for each whole subtree of a rank's local range, in order.
  template <class Visit>
  void for_each_subtree(int rank, Visit visit) const;

  Cable cable_;
  const kernels::Code& code_;
  std::int64_t first_block_;
  kernels::Recurrence recurrence_;
  std::vector<double> block_weights_;
  std::vector<double> decays_;  // over a subtree of each level
  double first_carry_ = 0;      // the trapezoidal rule's correction at x = 0, and the feedback
  double first_weight_ = 0;     // of a(0) in that
  std::vector<double> totals_;
  std::vector<double> carries_;
  std::vector<double> messages_;  // from each rank: its flag, then its subtrees' totals
};

}  // namespace alternans::amplitude
