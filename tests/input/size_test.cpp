#include <set>

#include "alternans/input/memory_limits.hpp"
#include "alternans/input/sample.hpp"
#include "input/fixtures.hpp"

namespace alternans::input {
namespace {

std::vector<double> limits_in(const std::map<std::string, std::string>& files) {
  const ScratchFolder root;
  for (const auto& [name, text] : files) {
    create_directories((root.path() / name).parent_path());
    root.write(name, text);
  }
  std::vector<double> bytes;
  for (const CgroupLimit& limit : cgroup_limits(root.path())) bytes.push_back(limit.bytes);
  return bytes;
}

TEST(Cgroups, ALimitMayStandAboveTheTasksOwnGroup) {
  EXPECT_THAT(limits_in({{"proc/self/cgroup", "0::/slurm/job_7/task_0\n"},
                         {"sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n"},
                         {"sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"},
                         {"sys/fs/cgroup/slurm/job_8/memory.max", "10\n"}}),
              ElementsAre(4000));
  EXPECT_THAT(limits_in({{"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job_7/step\n"},
                         {"sys/fs/cgroup/memory/job_7/memory.limit_in_bytes", "300\n"},
                         {"sys/fs/cgroup/memory/other/memory.limit_in_bytes", "10\n"},
                         {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n"}}),
              ElementsAre(300, 9000));
  EXPECT_THAT(limits_in({}), ElementsAre());
}

TEST(Sample, HasTheCornersAndEachValueOfAShortAxis) {
  std::set<std::size_t> indices, middle_choices;
  double weight = 0;
  for (const CheckedRun& run : sample_combinations({1000, 50, 10}, 200)) {
    indices.insert(run.index);
    middle_choices.insert(run.index / 10 % 50);
    weight += run.weight;
  }
  EXPECT_LE(indices.size(), 208);
  EXPECT_THAT(indices, testing::IsSupersetOf({0, 9, 490, 499, 499500, 499509, 499990, 499999}));
  EXPECT_EQ(middle_choices.size(), 50);
  EXPECT_DOUBLE_EQ(weight, 500'000);
}

TEST(Sample, FindsAFaultInTheLastRunOfALargeSweep) {
  const std::string text = toy + "sweep: {parameters.r: {from: 1, to: -1.0e-7, count: 900000}}";
  const Request request{.catalog = &toy_catalog(), .checks_sample = true};
  EXPECT_THAT(refusal_by([&] { Plan::from_text(Communicator::self(), text, request); }),
              HasSubstr("In run 899999"));
}

}  // namespace
}  // namespace alternans::input
