#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace alternans {

/// A list of numbers that only grows. Spools that share a Store hold no more than its budget in
/// memory, and the rest in a temporary file with no name. A copy shares all but the last page.
class Spool {
 public:
  class Store;
  /// Where no temporary file can be written, everything stays in memory.
  static std::shared_ptr<Store> make_store(std::size_t budget_bytes);

  explicit Spool(std::shared_ptr<Store> store) : store_(std::move(store)) {}

  void append(std::span<const double> values);
  /// Throws SystemError if the file cannot be read.
  std::vector<double> read() const;
  /// The bytes that are in the file.
  std::size_t spilled_bytes() const;

 private:
  class Page;

  std::shared_ptr<Store> store_;
  std::vector<std::shared_ptr<const Page>> pages_;
  std::vector<double> tail_;
};

}  // namespace alternans
