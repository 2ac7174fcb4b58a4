#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <cstring>

#include "alternans/farm/run.hpp"
#include "alternans/store/csv.hpp"
#include "alternans/store/reader.hpp"
#include "farm/echo_model.hpp"
#include "support/scratch.hpp"

namespace alternans {

/// Runs the echo model in a scratch folder. Its calls are collective.
class FolderTest : public ScratchTest {
 protected:
  using Texts = std::vector<std::string>;
  using Numbers = std::vector<double>;

  /// Ends a job after its first beat.
  static RunOptions one_beat() { return {.walltime = 1e-9}; }

  Outcome run_on(const Communicator& ranks, const std::string& folder, const std::string& input,
                 RunOptions options = {}) const {
    options.quiet = true;
    const auto plan =
        input::Plan::from_text(ranks, "model: echo\n" + input, {.catalog = &echo_catalog()});
    return run(ranks, plan, scratch / folder, options);
  }
  Outcome run_in(const std::string& folder, const std::string& input,
                 const RunOptions& options = {}) const {
    world.barrier();
    return run_on(world, folder, input, options);
  }
  Outcome run_alone(const std::string& folder, const std::string& input,
                    const RunOptions& options = {}) const {
    std::int64_t outcome = 0;
    on_root([&] {
      outcome = static_cast<std::int64_t>(run_on(Communicator::self(), folder, input, options));
    });
    return static_cast<Outcome>(world.max(outcome));
  }
  void on_root(const std::function<void()>& work) const {
    world.barrier();
    world.on_root(work);
  }

  Numbers read(const std::string& folder, const std::string& dataset) const {
    const store::Reader reader(scratch / folder / "results.h5");
    return reader.read(dataset, 0, reader.rows(dataset).value_or(0));
  }
  std::string text(const std::string& file) const {
    return store::read_text(scratch / file).value_or("no such file");
  }
  Texts column(const std::string& folder, const std::string& name) const {
    const std::string summary = text(folder + "/summary.csv");
    const auto lines = store::split_csv(summary);
    const auto at = std::find(lines.at(0).begin(), lines[0].end(), name) - lines[0].begin();
    Texts cells;
    for (std::size_t line = 1; line < lines.size(); ++line) cells.emplace_back(lines[line].at(at));
    return cells;
  }

  void expect_same_bits(const std::string& folder, const std::string& reference) const {
    const Texts datasets = store::Reader(scratch / reference / "results.h5").datasets();
    EXPECT_EQ(store::Reader(scratch / folder / "results.h5").datasets(), datasets);
    for (const std::string& dataset : datasets) {
      const Numbers found = read(folder, dataset);
      const Numbers expected = read(reference, dataset);
      EXPECT_TRUE(
          std::ranges::equal(std::as_bytes(std::span(found)), std::as_bytes(std::span(expected))))
          << dataset << " of " << folder;
    }
    EXPECT_EQ(text(folder + "/summary.csv"), text(reference + "/summary.csv"));
  }

  template <class Error>
  void expect_refusal(const std::string& folder, const std::string& input, const std::string& words,
                      const RunOptions& options = {}) const {
    EXPECT_THAT([&] { run_in(folder, input, options); },
                testing::ThrowsMessage<Error>(testing::HasSubstr(words)));
  }
};

}  // namespace alternans
