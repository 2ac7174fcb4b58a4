#pragma once

#include <set>
#include <string>
#include <vector>

#include "alternans/ionic/observed_tissue.hpp"

namespace alternans::ionic {

/// Keeps a tissue's meter running from the start of each beat whose biomarkers are wanted, until
/// that beat is handed over.
class BeatBiomarkers {
 public:
  BeatBiomarkers(ObservedTissue& tissue, const ModelSettings& settings);

  const std::vector<std::string>& names() const { return names_; }

  void want_next(bool is_wanted) { wants_next_ = is_wanted && !names_.empty(); }
  /// Before a beat is paced.
  void launch(std::int64_t beat);
  bool is_wanted(std::int64_t beat) const { return wanted_.contains(beat); }

  /// Whether a beat whose wave has ended must wait until the tissue has been advanced once more.
  /// The diastole of its last points has then passed too.
  bool holds_back(std::int64_t beat);
  void note_interval() { has_waited_ = true; }

  /// Those of a cell whose action potential began at this time [ms from the present].
  std::vector<double> read(std::ptrdiff_t cell, double activation) const;
  /// A beat that began `age` [ms] ago needs the meter no more.
  void retire(std::int64_t beat, double age);

  /// Collective.
  void save(State& state) const;
  void restore(const State& state);

 private:
  void switch_meter();

  ObservedTissue& tissue_;
  std::vector<std::string> names_;
  bool is_always_on_;  // since a beat with no stimulus is known only after it has begun
  bool wants_next_ = false;
  std::set<std::int64_t> wanted_;
  std::int64_t held_ = 0;
  bool has_waited_ = false;
};

}  // namespace alternans::ionic
