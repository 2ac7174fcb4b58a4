#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {

/// Blocks that may take a long step.
struct Stretch {
  std::int64_t step = 0;
  Blocks blocks;
  Ends is_open = {};      // past an open end lie blocks that have not taken the step yet
  bool is_early = false;  // the ghosts are not filled, and it touches no neighbour's
};

/// Time skewing (Wonnacott 2000, Proc. IPDPS, 171). It lets a local range run ahead of its ends
/// where those must wait for a neighbouring rank.
///
/// A block can take a step once the blocks beside it have taken the one before. So each later step
/// covers a narrower range. It keeps a rank busy while a neighbour
/// has more waves to carry, and lets a long range take several steps while a part is in the cache.
class TimeSkewing {
 public:
  /// Steps a stretch, less any wavefront at an open end, and returns the blocks that it stepped.
  using Take = std::function<Blocks(const Stretch&)>;

  static constexpr std::int64_t most_ahead = 128;  // [steps]
  static constexpr std::ptrdiff_t tile = 128;      // [blocks] about 200 kB, to fit any L2 cache
  static constexpr std::int64_t tiled_steps = 16;  // those that a tile takes at once

  /// For the steps from `first` up to `end`.
  TimeSkewing(std::ptrdiff_t blocks, Ends cable_ends, std::int64_t first, std::int64_t end,
              Take take);

  /// The first step that is not finished.
  std::int64_t oldest() const { return oldest_; }
  /// The ends of the local range that have not taken it.
  Ends ends_due() const;
  /// Takes a later step somewhere. False if there is too little room for that.
  bool climb();
  /// Takes the oldest step wherever it is still due. The ghosts must be filled.
  void finish_oldest();

 private:
  static std::size_t slot(std::int64_t step) { return static_cast<std::size_t>(step) % most_ahead; }
  const Blocks& taken(std::int64_t step) const { return taken_[slot(step)]; }
  bool is_tiled() const { return blocks_ > 2 * tile; }
  Blocks allowed(std::int64_t step, std::ptrdiff_t limit) const;
  void take_tiles();
  bool widen(std::int64_t step, const Blocks& room);

  std::ptrdiff_t blocks_;
  Ends cable_ends_;
  std::int64_t oldest_;
  std::int64_t end_;
  Take take_;
  std::array<Blocks, most_ahead> taken_;
};

}  // namespace alternans::ionic
