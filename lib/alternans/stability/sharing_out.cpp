#include "alternans/stability/sharing_out.hpp"

#include <chrono>
#include <exception>
#include <optional>

#include "alternans/parallel/errors.hpp"

namespace alternans::stability {

std::vector<std::vector<double>> share_out(const StudyContext& context,
                                           const ModelSettings& settings, int tasks,
                                           const Task& work) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds between_polls(50);  // since each makes the ranks wait
  const Communicator& ranks = context.ranks;
  const Communicator self = Communicator::self();
  bool is_polling = false;
  Clock::time_point polled = Clock::now();
  const auto poll = [&] {
    if (tasks > 1 && ranks.size() > 1 && Clock::now() < polled + between_polls) return;
    is_polling = ranks.any(true);
    context.poll();
    is_polling = false;
    polled = Clock::now();
  };
  std::vector<std::vector<double>> results(tasks);
  std::optional<SimulationFailure> failure;
  std::exception_ptr error;
  try {
    for (int task = ranks.rank(); task < tasks; task += ranks.size())
      results[task] = work(task, {self, context.model, settings, context.options, poll});
  } catch (const SimulationFailure& thrown) {
    failure = thrown;
  } catch (...) {
    if (is_polling) throw;  // as do the others
    error = std::current_exception();
  }
  while (ranks.any(false)) context.poll();
  ranks.collectively([&] {
    if (error) std::rethrow_exception(error);
  });
  const auto failed =
      static_cast<int>(ranks.min(std::int64_t{failure ? ranks.rank() : ranks.size()}));
  if (failed < ranks.size()) {
    const auto kind = static_cast<FailureKind>(ranks.max(
        std::int64_t{failure && failed == ranks.rank() ? static_cast<int>(failure->kind()) : 0}));
    const std::string message = ranks.broadcast(failure ? failure->what() : "", failed);
    throw SimulationFailure(message, kind);
  }
  for (std::vector<double>& numbers : results) numbers = ranks.concatenate(numbers);
  return results;
}

}  // namespace alternans::stability
