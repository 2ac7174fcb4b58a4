#include "alternans/input/sample.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <random>

namespace alternans::input {
namespace {

std::vector<std::size_t> latin_hypercube(const std::vector<std::size_t>& sizes, std::size_t count) {
  std::mt19937_64 random;  // its fixed seed gives an input the same sample each time
  std::vector<std::size_t> indices(count);
  std::vector<std::size_t> choices(count);
  for (const std::size_t size : sizes) {
    for (std::size_t k = 0; k < count; ++k) choices[k] = (2 * k + 1) * size / (2 * count);
    std::ranges::shuffle(choices, random);
    for (std::size_t k = 0; k < count; ++k) indices[k] = indices[k] * size + choices[k];
  }
  return indices;
}

/// Past `most` corners, the remaining axes move together.
std::vector<std::size_t> corners(const std::vector<std::size_t>& sizes, std::size_t most) {
  std::vector<std::size_t> indices{0};
  for (const std::size_t size : sizes) {
    if (size == 1) continue;
    if (2 * indices.size() <= most) {
      const std::vector<std::size_t> copy = indices;
      indices.insert(indices.end(), copy.begin(), copy.end());
    }
    for (std::size_t k = 0; k < indices.size(); ++k) {
      indices[k] = indices[k] * size + (2 * k < indices.size() ? 0 : size - 1);
    }
  }
  return indices;
}

}  // namespace

std::vector<CheckedRun> sample_combinations(const std::vector<std::size_t>& sizes,
                                            std::size_t count) {
  const std::size_t total =
      std::accumulate(sizes.begin(), sizes.end(), std::size_t{1}, std::multiplies<>());
  std::vector<CheckedRun> runs;
  if (total <= count) {
    for (std::size_t index = 0; index < total; ++index) runs.push_back({index, 1});
    return runs;
  }
  std::map<std::size_t, double> weights;
  for (const std::size_t index : latin_hypercube(sizes, count)) {
    weights[index] += static_cast<double>(total) / static_cast<double>(count);
  }
  for (const std::size_t index : corners(sizes, std::max<std::size_t>(2, count / 4))) {
    weights.try_emplace(index, 0);
  }
  for (const auto& [index, weight] : weights) runs.push_back({index, weight});
  return runs;
}

}  // namespace alternans::input
