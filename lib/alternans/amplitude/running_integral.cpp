#include "alternans/amplitude/running_integral.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <span>
#include <utility>

namespace alternans::amplitude {
namespace {

int trailing_zeros(std::int64_t value) {
  return std::countr_zero(static_cast<std::uint64_t>(value));
}

int binary_digits(std::int64_t value) {
  return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(value)));
}

/// Takes subtrees in the order of the cable, and joins them as a binary counter carries its digits.
class Tree {
 public:
  explicit Tree(std::span<const double> decays) : decays_(decays) {}

  /// Returns the carry of the block that follows.
  double append(std::int64_t first, int level, double total) {
    for (; (first >> level) % 2 == 1; ++level) {
      total += decays_[level] * totals_[level];
      first -= std::int64_t{1} << level;
    }
    totals_[level] = total;
    carries_[level] = first == 0 ? total : total + decays_[level] * carries_[trailing_zeros(first)];
    return carries_[level];
  }

 private:
  std::span<const double> decays_;
  // Of the latest subtree of each level. They are written before they are read.
  std::array<double, 64> totals_;
  std::array<double, 64> carries_;
};

}  // namespace

std::int64_t RunningIntegral::block_size(const Grid& grid) {
  const auto wanted = std::clamp<std::int64_t>(grid.points / 12, kernels::most_lanes, 256);
  return std::int64_t{1} << (binary_digits(wanted) - 1);
}

RunningIntegral::RunningIntegral(Cable cable, const kernels::Code& code)
    : cable_(std::move(cable)),
      code_(code),
      first_block_(first_block_of(cable_.ranks().rank())),
      block_weights_(block_size(cable_.grid())),
      decays_(binary_digits(first_block_of(cable_.ranks().size()))),
      totals_(first_block_of(cable_.ranks().rank() + 1) - first_block_),
      carries_(totals_.size()),
      messages_(cable_.ranks().size() * (1 + 2 * decays_.size())) {
  recurrence_.block = std::ssize(block_weights_);
  recurrence_.carries = carries_.data();
}

std::int64_t RunningIntegral::first_block_of(int rank) const {
  const std::int64_t block = block_size(cable_.grid());
  return (cable_.begin_of(rank) + block - 1) / block;
}

void RunningIntegral::set_kernel(double rate, double factor, double feedback) {
  const auto decay = [&](std::int64_t points) {
    return points == 0 ? 1 : std::exp(-rate * cable_.grid().x(points));
  };
  const std::int64_t block = recurrence_.block;
  // The feedback passes through the sum, so that must keep a weight, however small.
  recurrence_.weight = std::max(factor * cable_.grid().dx, feedback != 0 ? 0x1p-300 : 0);
  first_weight_ = (feedback != 0 ? feedback / recurrence_.weight : 0) - 0.5;
  for (std::int64_t k = 0; k <= kernels::most_lanes; ++k) recurrence_.powers[k] = decay(k);
  for (std::int64_t k = 0; k < block; ++k) block_weights_[k] = decay(block - k);
  for (int level = 0; level < std::ssize(decays_); ++level) decays_[level] = decay(block << level);
}

double RunningIntegral::sum_blocks(const Field& a) {
  const double size = code_.sum_blocks(a.values().data(), cable_.local_points(),
                                       block_weights_.data(), recurrence_.block, totals_.data());
  if (first_block_ == 0) {
    first_carry_ = first_weight_ * a.values()[0];
    totals_[0] += decays_[0] * first_carry_;
  }
  return size;
}

double RunningIntegral::subtree_total(std::int64_t first, int level) const {
  if (level == 0) return totals_[first - first_block_];
  const int below = level - 1;
  return subtree_total(first + (std::int64_t{1} << below), below) +
         decays_[below] * subtree_total(first, below);
}

template <class Visit>
void RunningIntegral::for_each_subtree(int rank, Visit visit) const {
  const std::int64_t end = first_block_of(rank + 1);
  for (std::int64_t first = first_block_of(rank); first < end;) {
    const int level = std::min(trailing_zeros(first), binary_digits(end - first) - 1);
    visit(first, level);
    first += std::int64_t{1} << level;
  }
}

bool RunningIntegral::find_carries(bool flag) {
  const Communicator& ranks = cable_.ranks();
  Tree tree(decays_);
  double carry = first_carry_;
  if (ranks.size() > 1) {
    const auto length = std::ssize(messages_) / ranks.size();
    auto slot = messages_.begin() + ranks.rank() * length;
    *slot = flag ? 1 : 0;
    for_each_subtree(ranks.rank(),
                     [&](std::int64_t first, int level) { *++slot = subtree_total(first, level); });
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, messages_.data(), static_cast<int>(length),
                  MPI_DOUBLE, ranks.handle());
    for (int rank = 0; rank < ranks.size(); ++rank) {
      slot = messages_.begin() + rank * length;
      flag = flag || *slot != 0;
      if (rank >= ranks.rank()) continue;
      for_each_subtree(
          rank, [&](std::int64_t first, int level) { carry = tree.append(first, level, *++slot); });
    }
  }
  for (std::int64_t block = 0; block < std::ssize(totals_); ++block) {
    carries_[block] = carry;
    carry = tree.append(first_block_ + block, 0, totals_[block]);
  }
  return flag;
}

}  // namespace alternans::amplitude
