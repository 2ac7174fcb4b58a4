#include <fmt/format.h>
#include <gtest/gtest.h>
#include <petscsf.h>
#include <petscvec.h>
#include <sched.h>
#include <unistd.h>

#include <chrono>
#include <fstream>
#include <functional>
#include <thread>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/core_census.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans {
namespace {

/// How often a process's first thread has gone to sleep.
std::int64_t sleeps_of(std::int64_t process) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  std::int64_t sleeps = 0;
  for (std::string word; status >> word;) {
    if (word == "voluntary_ctxt_switches:") status >> sleeps;
  }
  return sleeps;
}

/// All ranks call `exchange`, but the last only once it has seen the root sleep in there.
void expect_root_to_sleep_in(const char* name, const std::function<void()>& exchange) {
  const auto world = Communicator::world();
  const std::int64_t root = world.max(std::int64_t{world.is_root() ? getpid() : 0});
  // The root may sleep in the call above too, so it says when it has left it.
  const int last = world.size() - 1;
  if (world.is_root()) MPI_Send(nullptr, 0, MPI_INT, last, 99, world.handle());
  if (world.rank() == last) {
    MPI_Recv(nullptr, 0, MPI_INT, 0, 99, world.handle(), MPI_STATUS_IGNORE);
    const std::int64_t enough = sleeps_of(root) + 20;
    for (int look = 0; look < 20'000 && sleeps_of(root) < enough; ++look) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    EXPECT_GE(sleeps_of(root), enough) << name;
  }
  exchange();
}

class WaitingOnRanks : public testing::Test {
 protected:
  void SetUp() override {
    if (size_ == 1) GTEST_SKIP() << "a single rank never waits";
  }

  const Communicator world_ = Communicator::world();
  const int rank_ = world_.rank();
  const int size_ = world_.size();
  const int before_ = (rank_ + size_ - 1) % size_;  // in a ring
  const int after_ = (rank_ + 1) % size_;
};

TEST_F(WaitingOnRanks, SleepInCollectives) {
  expect_root_to_sleep_in("barrier", [&] { world_.barrier(); });
  expect_root_to_sleep_in("sum", [&] { EXPECT_EQ(world_.sum(2), 2 * size_); });
  expect_root_to_sleep_in("broadcast", [&] {
    EXPECT_EQ(world_.broadcast(std::to_string(rank_), size_ - 1), std::to_string(size_ - 1));
  });
  expect_root_to_sleep_in("concatenate", [&] {
    const std::vector<double> all = world_.concatenate(std::vector<double>(rank_, rank_));
    EXPECT_EQ(std::ssize(all), size_ * (size_ - 1) / 2);
    EXPECT_EQ(all.back(), size_ - 1);
  });
  expect_root_to_sleep_in("gather", [&] {
    std::vector<int> all(size_);
    MPI_Gather(&rank_, 1, MPI_INT, all.data(), 1, MPI_INT, 0, world_.handle());
    EXPECT_EQ(all.back(), world_.is_root() ? size_ - 1 : 0);
  });
}

TEST_F(WaitingOnRanks, SleepForMessages) {
  using Wait = std::function<void(MPI_Request*, MPI_Status*)>;
  int index = 0;
  int count = 0;
  const std::pair<const char*, Wait> waits[] = {
      {"Wait", [&](auto request, auto status) { MPI_Wait(request, status); }},
      {"Waitall", [&](auto request, auto status) { MPI_Waitall(1, request, status); }},
      {"Waitany", [&](auto request, auto status) { MPI_Waitany(1, request, &index, status); }},
      {"Waitsome",
       [&](auto request, auto status) { MPI_Waitsome(1, request, &count, &index, status); }}};
  for (const auto& wait : waits) {
    expect_root_to_sleep_in(wait.first, [&] {
      int received = -1;
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Status status{};
      MPI_Irecv(&received, 1, MPI_INT, before_, 7, world_.handle(), &request);
      MPI_Send(&rank_, 1, MPI_INT, after_, 7, world_.handle());
      wait.second(&request, &status);
      EXPECT_EQ(received, before_);
      EXPECT_EQ(status.MPI_SOURCE, before_);
      wait.second(&request, &status);  // returns at once, now that the request is null
    });
  }
  expect_root_to_sleep_in("Sendrecv", [&] {
    int received = -1;
    MPI_Sendrecv(&rank_, 1, MPI_INT, after_, 7, &received, 1, MPI_INT, before_, 7, world_.handle(),
                 MPI_STATUS_IGNORE);
    EXPECT_EQ(received, before_);
  });
}

TEST_F(WaitingOnRanks, SleepInsidePetsc) {
  Vec split = nullptr;
  Vec whole = nullptr;
  VecScatter scatter = nullptr;  // a PetscSF
  petsc_call(VecCreateMPI(world_.handle(), 1, size_, &split));
  petsc_call(VecSet(split, 3));
  petsc_call(VecScatterCreateToAll(split, &scatter, &whole));
  petsc_call(VecScatterSetUp(scatter));
  expect_root_to_sleep_in("VecScatter", [&] {
    petsc_call(VecScatterBegin(scatter, split, whole, INSERT_VALUES, SCATTER_FORWARD));
    petsc_call(VecScatterEnd(scatter, split, whole, INSERT_VALUES, SCATTER_FORWARD));
  });
  double sum = 0;
  petsc_call(VecSum(whole, &sum));
  EXPECT_EQ(sum, 3 * size_);
  petsc_call(VecScatterDestroy(&scatter));
  petsc_call(VecDestroy(&whole));
  petsc_call(VecDestroy(&split));

  PetscSF ring = nullptr;
  PetscSFNode source{before_, 0};
  petsc_call(PetscSFCreate(world_.handle(), &ring));
  petsc_call(PetscSFSetGraph(ring, 1, 1, nullptr, PETSC_COPY_VALUES, &source, PETSC_COPY_VALUES));
  petsc_call(PetscSFSetUp(ring));
  expect_root_to_sleep_in("PetscSF", [&] {
    int received = -1;
    petsc_call(PetscSFBcastBegin(ring, MPI_INT, &rank_, &received, MPI_REPLACE));
    petsc_call(PetscSFBcastEnd(ring, MPI_INT, &rank_, &received, MPI_REPLACE));
    EXPECT_EQ(received, before_);
  });
  petsc_call(PetscSFDestroy(&ring));
}

TEST_F(WaitingOnRanks, KnowWhoSharesACore) {
  cpu_set_t allowed;
  ASSERT_EQ(sched_getaffinity(0, sizeof(allowed), &allowed), 0);
  std::vector<int> cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &allowed)) cores.push_back(core);
  }
  if (world_.any(cores.size() < 2)) GTEST_SKIP() << "it needs two cores";
  const auto first = static_cast<int>(world_.min(std::int64_t{cores.front()}));
  const auto last = static_cast<int>(world_.max(std::int64_t{cores.back()}));

  CoreCensus census(world_.handle());
  const auto is_shared_after_moving_to = [&](int core) {
    cpu_set_t only;
    CPU_ZERO(&only);
    CPU_SET(core, &only);
    EXPECT_EQ(sched_setaffinity(0, sizeof(only), &only), 0);
    census.core_is_shared();
    world_.barrier();
    const bool is_shared = census.core_is_shared();
    world_.barrier();
    return is_shared;
  };
  EXPECT_TRUE(is_shared_after_moving_to(first));
  EXPECT_EQ(is_shared_after_moving_to(rank_ == 0 ? first : last), rank_ > 0 && size_ > 2);
  EXPECT_TRUE(is_shared_after_moving_to(last));
  sched_setaffinity(0, sizeof(allowed), &allowed);
}

}  // namespace
}  // namespace alternans
