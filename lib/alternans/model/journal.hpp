#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "alternans/model/state.hpp"
#include "alternans/parallel/domain.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {

/// Lets a study go on after a stop or a kill. The study does all its costly work in steps, and the
/// journal keeps their results. A later job runs the study from its beginning, and is handed those
/// results in place of the work. So the study's choices must follow from them and its input alone.
///
/// Calls are collective.
class Journal {
 public:
  struct Result {
    std::vector<double> numbers = {};  // the same on every rank
    /// It is saved only for as long as the study holds it. So outside a step it may be null.
    std::shared_ptr<const State> state = {};
  };
  /// `unfinished` is what an earlier job marked last within this step, or null.
  using Work = std::function<Result(const State* unfinished)>;
  /// Gives an earlier job's save(), if there is one.
  using Load = std::function<std::optional<State>(const Domain&)>;

  explicit Journal(Load load = {}) : load_(std::move(load)) {}

  /// Before the first step. All states are fields on this domain. A study whose steps have changed
  /// has a new `edition`, and starts again if the earlier job had another.
  void open(const Domain& domain, std::int64_t edition = 0);
  /// A SimulationFailure is a result too. A later job is thrown one of its kind.
  Result take_step(const Work& work);
  /// Within a step: it has done `beats` more, and can go on from what `unfinished` gives. That is
  /// called, if at all, when the study next polls.
  void mark(std::int64_t beats, std::function<State()> unfinished);

  /// Empty until it is opened.
  const std::optional<Domain>& domain() const { return domain_; }
  /// Those that a checkpoint would keep, over all jobs.
  std::int64_t beats() const { return beats_; }
  State save() const;

 private:
  struct Entry {
    std::vector<double> numbers;
    std::weak_ptr<const State> state;
    std::optional<FailureKind> failure = {};
  };

  Load load_;
  std::optional<Domain> domain_;
  std::int64_t edition_ = 0;
  std::vector<Entry> entries_;
  std::size_t next_ = 0;
  std::int64_t beats_ = 0;
  std::function<State()> unfinished_;
  // From the checkpoint, until the study comes to them.
  std::map<std::size_t, std::shared_ptr<const State>> loaded_;
};

}  // namespace alternans
