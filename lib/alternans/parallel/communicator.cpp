#include "alternans/parallel/communicator.hpp"

#include <numeric>

#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

template <class T>
T reduced(const Communicator& ranks, T value, MPI_Datatype type, MPI_Op operation) {
  if (ranks.size() > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, ranks.handle());
  return value;
}

void reduce_each(const Communicator& ranks, std::span<std::int64_t> values, MPI_Op operation) {
  if (ranks.size() == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T,
                operation, ranks.handle());
}

/// How many values each rank has, and where they go when all are joined.
struct Shares {
  std::vector<int> counts;
  std::vector<int> offsets;

  Shares(const Communicator& ranks, std::size_t own) : counts(ranks.size()), offsets(ranks.size()) {
    const int count = static_cast<int>(own);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, ranks.handle());
    std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  }
  int total() const { return offsets.back() + counts.back(); }
};

}  // namespace

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
}

Communicator Communicator::split(int group) const {
  const std::shared_ptr<MPI_Comm> owned(new MPI_Comm, [](MPI_Comm* handle) {
    MPI_Comm_free(handle);
    delete handle;
  });
  MPI_Comm_split(handle_, group, rank_, owned.get());
  Communicator part(*owned);
  part.owned_ = owned;
  return part;
}

void Communicator::barrier() const {
  MPI_Barrier(handle_);
}

double Communicator::max(double value) const {
  return reduced(*this, value, MPI_DOUBLE, MPI_MAX);
}

double Communicator::min(double value) const {
  return reduced(*this, value, MPI_DOUBLE, MPI_MIN);
}

std::int64_t Communicator::max(std::int64_t value) const {
  return reduced(*this, value, MPI_INT64_T, MPI_MAX);
}

std::int64_t Communicator::min(std::int64_t value) const {
  return reduced(*this, value, MPI_INT64_T, MPI_MIN);
}

std::int64_t Communicator::sum(std::int64_t value) const {
  return reduced(*this, value, MPI_INT64_T, MPI_SUM);
}

bool Communicator::any(bool value) const {
  return max(std::int64_t{value ? 1 : 0}) != 0;
}

void Communicator::min_each(std::span<std::int64_t> values) const {
  reduce_each(*this, values, MPI_MIN);
}

void Communicator::sum_each(std::span<std::int64_t> values) const {
  reduce_each(*this, values, MPI_SUM);
}

std::string Communicator::broadcast(std::string text, int from) const {
  auto length = static_cast<std::int64_t>(text.size());
  MPI_Bcast(&length, 1, MPI_INT64_T, from, handle_);
  text.resize(length);
  MPI_Bcast(text.data(), static_cast<int>(length), MPI_CHAR, from, handle_);
  return text;
}

std::vector<double> Communicator::concatenate(std::span<const double> values) const {
  if (size_ == 1) return {values.begin(), values.end()};
  const Shares shares(*this, values.size());
  std::vector<double> all(shares.total());
  MPI_Allgatherv(values.data(), shares.counts[rank_], MPI_DOUBLE, all.data(), shares.counts.data(),
                 shares.offsets.data(), MPI_DOUBLE, handle_);
  return all;
}

std::vector<double> Communicator::gather(std::span<const double> values) const {
  if (size_ == 1) return {values.begin(), values.end()};
  const Shares shares(*this, values.size());
  std::vector<double> all(is_root() ? shares.total() : 0);
  MPI_Gatherv(values.data(), shares.counts[rank_], MPI_DOUBLE, all.data(), shares.counts.data(),
              shares.offsets.data(), MPI_DOUBLE, 0, handle_);
  return all;
}

void Communicator::collectively(const std::function<void()>& work) const {
  constexpr char input_tag = 'i';
  constexpr char system_tag = 's';
  std::string tagged_message;
  try {
    work();
  } catch (const InputError& error) {
    tagged_message = input_tag + std::string(error.what());
  } catch (const std::exception& error) {
    tagged_message = system_tag + std::string(error.what());
  }
  const std::int64_t first_failed = min(std::int64_t{tagged_message.empty() ? size_ : rank_});
  if (first_failed == size_) return;
  tagged_message = broadcast(tagged_message, static_cast<int>(first_failed));
  if (tagged_message.front() == input_tag) throw InputError(tagged_message.substr(1));
  throw SystemError(tagged_message.substr(1));
}

void Communicator::on_root(const std::function<void()>& work) const {
  collectively([&] {
    if (is_root()) work();
  });
}

}  // namespace alternans
