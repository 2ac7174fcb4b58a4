#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace alternans {

/// A group of ranks. Copies share one MPI communicator. Every call below the accessors is
/// collective. There is no floating-point sum: its result would depend on the number of ranks.
class Communicator {
 public:
  static Communicator world() { return Communicator(MPI_COMM_WORLD); }
  static Communicator self() { return Communicator(MPI_COMM_SELF); }
  /// Borrows `handle`, which must outlive this object.
  explicit Communicator(MPI_Comm handle);

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  /// The ranks that pass the same `group`, in their present order.
  Communicator split(int group) const;

  void barrier() const;
  double max(double value) const;
  double min(double value) const;
  std::int64_t max(std::int64_t value) const;
  std::int64_t min(std::int64_t value) const;
  std::int64_t sum(std::int64_t value) const;
  bool any(bool value) const;
  /// Replaces each element by its least value over the ranks.
  void min_each(std::span<std::int64_t> values) const;
  /// The same with the sum.
  void sum_each(std::span<std::int64_t> values) const;

  /// Rank `from`'s text, on every rank.
  std::string broadcast(std::string text, int from = 0) const;
  /// All ranks' values joined in the order of the ranks, on every rank.
  std::vector<double> concatenate(std::span<const double> values) const;
  /// The same on the root, and none on the others.
  std::vector<double> gather(std::span<const double> values) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the
  /// lowest such rank's error: an InputError as such, anything else as a SystemError.
  void collectively(const std::function<void()>& work) const;
  /// The same, with `work` run by the root alone.
  void on_root(const std::function<void()>& work) const;

 private:
  MPI_Comm handle_;
  std::shared_ptr<MPI_Comm> owned_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace alternans
