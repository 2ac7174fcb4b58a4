#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "alternans/catalog/catalog.hpp"
#include "alternans/input/experiment.hpp"
#include "alternans/parallel/communicator.hpp"

namespace alternans::input {

class Plan;

/// How to read an input, beyond its text.
struct Request {
  std::vector<std::string> overrides = {};       // each KEY=VALUE, as after --set
  std::string study = {};                        // if named, this study takes the protocol's place
  bool needs_protocol = true;                    // false if only the settings are wanted
  const Catalog* catalog = &built_in_catalog();  // must outlive the plan and its experiments
  bool runs_here = false;  // refuse a run that needs more memory than these ranks have
  /// If given, called on the root for what is allowed but is likely to be a mistake.
  std::function<void(const std::string&)> warn = {};
  /// Of a sweep that would take more than a few seconds, check only a sample of the runs.
  bool checks_sample = false;
  /// If given, called on the root before all the runs of such a sweep are checked, with a plan of
  /// which a sample has been. It may throw.
  std::function<void(const Plan&)> before_long_check = {};
  /// On the root, the input of the folder that is to be continued, if any. The plan keeps its
  /// front.
  std::optional<std::string> stored = {};
};

struct CheckedRun {
  std::size_t index = 0;
  double weight = 1;  // how many runs it stands for in a total over the sweep
};

/// How the present input relates to one that was stored with results.
struct Comparison {
  enum class Kind {
    same,      // apart from `checkpoint` and `farm`, which never change a result
    extended,  // by stages appended to a protocol, or more beats in its last hold
    different
  };
  Kind kind = Kind::same;
  // The first difference, if `different`. A value that is absent reads "nothing".
  std::string key = {};
  std::string stored = {};
  std::string present = {};
};

class Runs;
struct Source;

/// A checked input: one experiment, or the runs of a sweep. Copies are cheap, and share what they
/// hold, so use them from one thread.
class Plan {
 public:
  /// Collective. The root alone reads files and checks the runs; all ranks throw its InputError.
  static Plan load(const Communicator& ranks, const std::filesystem::path& file,
                   const Request& request = {});
  /// The same for the root's `text`. Paths in it start from the working directory.
  static Plan from_text(const Communicator& ranks, const std::string& text,
                        const Request& request = {});

  // None of the rest communicates. It reads no file but those of an imported cell.

  std::size_t size() const;
  /// Whether the input has `sweep` or `cases`, even if they make only one run.
  bool is_sweep() const;
  /// Made on demand, in a time that does not depend on the number of runs.
  Experiment experiment(std::size_t index) const;
  int ranks_per_run() const;
  /// All the runs, unless the request allowed a sample and the sweep is large.
  std::vector<CheckedRun> checked_runs() const;
  /// A sentence on the largest error that a run's grid is known to leave, or else nothing. Of a
  /// large sweep it looks at a sample.
  std::string grid_note() const;

  /// The whole input with its defaults and the data of its files. It gives the same plan again,
  /// from any directory.
  const std::string& yaml() const { return *yaml_; }

  /// The files of its imported cells, with no variables named.
  std::vector<CellFile> cell_files() const;

  /// Compares an earlier yaml() with this one. Throws SystemError if `stored` cannot be read.
  Comparison compare_with(const std::string& stored) const;
  /// The same for an earlier Experiment::yaml and run `index`.
  Comparison compare_with(const std::string& stored, std::size_t index) const;

 private:
  Plan(std::string yaml, const Catalog& catalog, bool is_sampled);
  static Plan from_source(const Communicator& ranks, const std::function<std::string()>& read,
                          const Source& source, const Request& request);

  std::shared_ptr<const std::string> yaml_;
  std::shared_ptr<const Runs> runs_;
  bool is_sampled_;
};

}  // namespace alternans::input
