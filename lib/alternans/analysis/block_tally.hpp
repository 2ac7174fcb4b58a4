#pragma once

#include <cstdint>

#include "alternans/analysis/pattern.hpp"
#include "alternans/model/model.hpp"

namespace alternans::analysis {

/// Counts the beats whose wave did not reach every point, whether or not they are recorded.
class BlockTally {
 public:
  /// To be told of every beat, in order.
  void count(std::int64_t beat, std::int64_t first_of_step, const Conduction& conduction);
  /// Up to the beat that was counted last.
  BlockRecord record(std::int64_t beat, std::int64_t first_of_step) const;
  /// 0 if no beat has been blocked.
  std::int64_t first_beat() const { return first_; }
  /// Whether c and a have been whole from `beat` on. Each also needs the beat before its own.
  bool has_no_gaps_since(std::int64_t beat) const { return last_ == 0 || last_ < beat - 1; }

  void save(State& state) const;
  void restore(const State& state);

 private:
  std::int64_t first_ = 0;
  std::int64_t last_ = 0;
  Place first_place_ = {undefined, undefined, undefined};
  std::int64_t in_run_ = 0;
  std::int64_t in_step_ = 0;
  std::int64_t extra_activations_ = 0;
};

}  // namespace alternans::analysis
