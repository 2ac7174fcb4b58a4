#include "alternans/ionic/steppers/front_sharing.hpp"

#include <algorithm>

#include "alternans/parallel/requests.hpp"

namespace alternans::ionic {
namespace {

enum SharingTag { load_tag = 0x10AD, flag_tag };

// In steps of a front tile.
constexpr double cost_of_loan = 3;
constexpr double cost_of_lent_tile = 0.08;  // to each side

}  // namespace

FrontSharing::FrontSharing(const SheetGeometry& geometry) : geometry_(geometry) {
  const int rank = geometry.mesh().owners().rank();
  ranks_ = {std::min(rank, geometry.partner()), std::max(rank, geometry.partner())};
  side_ = rank == ranks_[0] ? 0 : 1;
  if (ranks_[0] == ranks_[1]) return;
  for (const int side : {0, 1}) {
    lendable_[side] = geometry.lendable_tiles(ranks_[side]);
    loads_[side].resize(lendable_[side].rows() + 1);
  }
}

// The rows go from the cut inwards, for as long as that lowers the larger load.
void FrontSharing::choose_loan() {
  lender_ = loads_[0].back() >= loads_[1].back() ? 0 : 1;
  const std::vector<float>& loads = loads_[lender_];
  const Patch& lendable = lendable_[lender_];
  double least = loads.back() - cost_of_loan;
  double lent = 0;
  for (std::int64_t rows = 1; rows <= lendable.rows(); ++rows) {
    lent += loads[lender_ == 0 ? lendable.rows() - rows : rows - 1];
    const double larger =
        std::max(loads.back() - lent, loads_[1 - lender_].back() + lent) + cost_of_lent_tile * lent;
    if (larger >= least) continue;
    least = larger;
    loan_ = lendable;
    (lender_ == 0 ? loan_.bottom : loan_.top) =
        lender_ == 0 ? lendable.top - rows : lendable.bottom + rows;
  }
}

void FrontSharing::lend(std::span<std::uint8_t> flags) {
  loan_ = {};
  if (requests_.empty()) return;
  complete_all(requests_);
  choose_loan();
  if (loan_.size() == 0) return;

  const Patch told = geometry_.with_ghosts(loan_).within(geometry_.tiles_of(ranks_[lender_]));
  const auto each_flag = [&](auto visit) {
    told.each([&](auto column, auto row) {
      visit(flags[geometry_.block_of(column, row)], lent_flags_[told.index_of(column, row)]);
    });
  };
  lent_flags_.resize(told.size());
  const auto count = static_cast<int>(told.size());
  MPI_Comm ranks = geometry_.mesh().owners().handle();
  if (side_ == lender_) {
    each_flag([](std::uint8_t flag, std::uint8_t& sent) { sent = flag; });
    MPI_Isend(lent_flags_.data(), count, MPI_BYTE, geometry_.partner(), flag_tag, ranks,
              &requests_.emplace_back());
    return complete_all(requests_);
  }
  MPI_Irecv(lent_flags_.data(), count, MPI_BYTE, geometry_.partner(), flag_tag, ranks,
            &requests_.emplace_back());
  complete_all(requests_);
  each_flag([](std::uint8_t& flag, std::uint8_t received) { flag = received; });
}

void FrontSharing::report(std::span<const std::uint8_t> flags, double quiet_load) {
  if (ranks_[0] == ranks_[1]) return;
  std::vector<float>& own = loads_[side_];
  std::vector<float>& other = loads_[1 - side_];
  std::ranges::fill(own, 0);
  own.back() = static_cast<float>(quiet_load);
  for (std::ptrdiff_t block = 0; block < geometry_.blocks(); ++block) {
    if (flags[block] == 0) continue;
    const auto [column, row] = geometry_.tile_of(block);
    if (lendable_[side_].holds(column, row)) ++own[row - lendable_[side_].bottom];
    ++own.back();
  }
  MPI_Comm ranks = geometry_.mesh().owners().handle();
  MPI_Isend(own.data(), static_cast<int>(own.size()), MPI_FLOAT, geometry_.partner(), load_tag,
            ranks, &requests_.emplace_back());
  MPI_Irecv(other.data(), static_cast<int>(other.size()), MPI_FLOAT, geometry_.partner(), load_tag,
            ranks, &requests_.emplace_back());
}

void FrontSharing::end_span() {
  complete_all(requests_);
}

int FrontSharing::worker_of(SheetGeometry::Tile tile) const {
  if (loan_.holds(tile.column, tile.row)) return ranks_[1 - lender_];
  return geometry_.tile_partition().owner_of(tile.column, tile.row);
}

// Other pairs lend nothing that is near this one.
bool FrontSharing::is_needed_by(int rank, SheetGeometry::Tile tile) const {
  const Patch near = geometry_.with_ghosts({tile.column, tile.column + 1, tile.row, tile.row + 1});
  const std::int64_t own = near.within(geometry_.tiles_of(rank)).size();
  const std::int64_t lent = near.within(loan_).size();
  return own + (rank == ranks_[1 - lender_] ? lent : 0) > (rank == ranks_[lender_] ? lent : 0);
}

}  // namespace alternans::ionic
