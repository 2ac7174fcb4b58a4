#include "alternans/ionic/geometry/ghosts.hpp"

#include <algorithm>

namespace alternans::ionic {
namespace {

constexpr int cells_tag = 0;
constexpr int blocks_tag = 1;

}  // namespace

Ghosts::Ghosts(const Cable& cable)
    : ranks_(cable.ranks().split(0)),
      blocks_((cable.local_points() + block_cells - 1) / block_cells) {
  if (blocks_ == 0) return;
  const Grid& grid = cable.grid();
  if (cable.begin() > 0) neighbours_[left] = ranks_.rank() - 1;
  if (cable.end() < grid.points) neighbours_[right] = ranks_.rank() + 1;
  // The outermost block is never read: it only holds what the others may mirror.
  constexpr std::ptrdiff_t read = width - block_cells;
  for (std::ptrdiff_t cell = -read; cell < blocks_ * block_cells + read; ++cell) {
    const std::int64_t point = cable.begin() + cell;
    if (point >= 0 && point < grid.points) continue;
    mirrors_[point < 0 ? left : right].push_back(
        {static_cast<std::int32_t>(cell),
         static_cast<std::int32_t>(grid.mirrored(point) - cable.begin())});
  }
}

void Ghosts::send_cells(const float* first, const float* second) {
  const std::array<std::ptrdiff_t, 2> inside = {0, blocks_ * block_cells - width};
  for (const Side side : {left, right}) {
    if (neighbours_[side] == MPI_PROC_NULL) continue;
    std::copy_n(first + inside[side], width, sent_[side].begin());
    std::copy_n(second + inside[side], width, sent_[side].begin() + width);
    MPI_Isend(sent_[side].data(), 2 * width, MPI_FLOAT, neighbours_[side], cells_tag,
              ranks_.handle(), &requests_[pending_++]);
    MPI_Irecv(received_[side].data(), 2 * width, MPI_FLOAT, neighbours_[side], cells_tag,
              ranks_.handle(), &requests_[pending_++]);
  }
}

bool Ghosts::have_arrived() {
  // Open MPI looks for messages only after a test has failed, so the second test finds them.
  for (int test = 0; test < 2 && pending_ > 0; ++test) {
    int done = 0;
    MPI_Testall(pending_, requests_.data(), &done, MPI_STATUSES_IGNORE);
    if (done != 0) pending_ = 0;
  }
  return pending_ == 0;
}

void Ghosts::receive_cells(float* first, float* second) {
  const std::array<std::ptrdiff_t, 2> outside = {-width, blocks_ * block_cells};
  if (pending_ > 0) MPI_Waitall(pending_, requests_.data(), MPI_STATUSES_IGNORE);
  pending_ = 0;
  for (const Side side : {left, right}) {
    if (neighbours_[side] == MPI_PROC_NULL) continue;
    std::copy_n(received_[side].begin(), width, first + outside[side]);
    std::copy_n(received_[side].begin() + width, width, second + outside[side]);
  }
}

void Ghosts::mirror_cells(float* first, float* second, Ends wanted) const {
  for (const Side side : {left, right}) {
    if (!wanted[side]) continue;
    for (const auto [to, from] : mirrors_[side]) {
      first[to] = first[from];
      second[to] = second[from];
    }
  }
}

void Ghosts::fill_blocks(FloatRow* state, int rows, Ends wanted) {
  const std::array<std::ptrdiff_t, 2> inside = {0, blocks_ - ghost_blocks};
  const std::array<std::ptrdiff_t, 2> outside = {-ghost_blocks, blocks_};
  const int count = static_cast<int>(width) * rows;
  std::array<MPI_Request, 4> requests{};
  int pending = 0;
  for (const Side side : {left, right}) {
    if (!wanted[side] || neighbours_[side] == MPI_PROC_NULL) continue;
    MPI_Isend(state + inside[side] * rows, count, MPI_FLOAT, neighbours_[side], blocks_tag,
              ranks_.handle(), &requests[pending++]);
    MPI_Irecv(state + outside[side] * rows, count, MPI_FLOAT, neighbours_[side], blocks_tag,
              ranks_.handle(), &requests[pending++]);
  }
  if (pending > 0) MPI_Waitall(pending, requests.data(), MPI_STATUSES_IGNORE);

  FloatRow* const origin = state - ghost_blocks * rows;
  const auto first_row = [&](std::ptrdiff_t cell) {
    const auto shifted = static_cast<std::size_t>(cell + width);
    return origin[shifted / block_cells * rows].cell + shifted % block_cells;
  };
  for (const Side side : {left, right}) {
    if (!wanted[side]) continue;
    for (const auto [to, from] : mirrors_[side]) {
      float* target = first_row(to);
      const float* source = first_row(from);
      for (int row = 0; row < rows; ++row) target[row * block_cells] = source[row * block_cells];
    }
  }
}

}  // namespace alternans::ionic
