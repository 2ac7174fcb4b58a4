#pragma once

#include <optional>
#include <string>

#include "alternans/farm/status.hpp"
#include "alternans/farm/survey.hpp"
#include "alternans/store/run_status.hpp"

namespace alternans {

/// Adds up the runs of a folder, which come in order.
class Tally {
 public:
  explicit Tally(bool is_sweep) { total_.is_sweep = is_sweep; }

  void add(const ListedRun& run, const std::optional<store::RunStatus>& status, bool is_running);
  FolderStatus result();

 private:
  void list_failure(const std::string& failure);

  FolderStatus total_;
  double cost_ = 0;
  double cost_done_ = 0;
  double cost_timed_ = 0;
  double seconds_ = 0;
  double longest_left_ = 0;
};

}  // namespace alternans
