#include "alternans/analysis/block_tally.hpp"

#include <algorithm>

namespace alternans::analysis {

void BlockTally::count(std::int64_t beat, std::int64_t first_of_step,
                       const Conduction& conduction) {
  if (beat == first_of_step) in_step_ = 0;
  extra_activations_ += conduction.extra_activations;
  if (!conduction.block) return;
  if (first_ == 0) {
    first_ = beat;
    first_place_ = *conduction.block;
  }
  last_ = beat;
  ++in_run_;
  ++in_step_;
}

BlockRecord BlockTally::record(std::int64_t beat, std::int64_t first_of_step) const {
  const auto share_conducted = [](std::int64_t blocked, std::int64_t beats) {
    return static_cast<double>(beats - blocked) / static_cast<double>(beats);
  };
  return {first_ == 0 ? undefined : static_cast<double>(first_), first_place_,
          share_conducted(in_run_, beat), share_conducted(in_step_, beat - first_of_step + 1),
          extra_activations_};
}

void BlockTally::save(State& state) const {
  state.counters["analysis_first_block"] = first_;
  state.counters["analysis_last_block"] = last_;
  state.counters["analysis_blocks_in_run"] = in_run_;
  state.counters["analysis_blocks_in_step"] = in_step_;
  state.counters["analysis_extra_activations"] = extra_activations_;
  state.numbers["analysis_first_block_position"].assign(first_place_.begin(), first_place_.end());
}

void BlockTally::restore(const State& state) {
  *this = {};
  // Checkpoints without a tally come from a release in which any block ended the run.
  if (!state.counters.contains("analysis_first_block")) return;
  first_ = state.counter("analysis_first_block");
  last_ = state.counter("analysis_last_block");
  in_run_ = state.counter("analysis_blocks_in_run");
  in_step_ = state.counter("analysis_blocks_in_step");
  extra_activations_ = state.counter("analysis_extra_activations");
  const std::vector<double>& place = state.list("analysis_first_block_position");
  std::copy_n(place.begin(), std::min(place.size(), first_place_.size()), first_place_.begin());
}

}  // namespace alternans::analysis
