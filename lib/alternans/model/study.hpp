#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "alternans/model/calibration.hpp"
#include "alternans/model/description.hpp"
#include "alternans/model/journal.hpp"

namespace alternans {

/// Named values in the order of their columns in summary.csv. NaN is undefined, and is left empty.
using Row = std::vector<std::pair<std::string, std::variant<double, std::string>>>;

/// A field over the tissue for each row of a study's table: this rank's points of each.
struct RowProfiles {
  FieldSpec field;
  std::vector<std::vector<double>> rows;
};

/// An input of another model, with one hold.
struct DerivedInput {
  std::string model;
  Grid grid;
  Parameters parameters;
  Calibration calibration;
  std::int64_t beats = 0;
};

struct StudyContext {
  const Communicator& ranks;
  const ModelDescription& model;
  const ModelSettings& settings;
  const Options& options;  // the study's own
  /// Collective, and to be called every few beats. It writes any checkpoint that is due, and throws
  /// to leave the study when a stop is.
  std::function<void()> poll;
  /// A study that does not open it starts again from its beginning after a stop.
  std::shared_ptr<Journal> journal = std::make_shared<Journal>();
  /// For the study to fill, if it has any.
  std::shared_ptr<std::vector<RowProfiles>> profiles = std::make_shared<std::vector<RowProfiles>>();
  /// Collective. The state in which `initial.from` left this tissue, if it names such a run.
  std::function<std::optional<State>(const Domain&)> origin = {};
  /// For the study to fill, if it has one. It becomes maps.yaml.
  std::shared_ptr<std::optional<DerivedInput>> derived_input =
      std::make_shared<std::optional<DerivedInput>>();
};

/// What a study's memory and files depend on.
struct StudySize {
  Grid grid;                                // that it paces
  std::string length_key = "cable.length";  // which sets that grid's length
  double saved_states = 1;                  // that it holds at once
  double rows = 1;                          // of its table, at most
  double profiles = 0;                      // for each of those
};

/// A run that chooses its own beats, such as a search, in place of a protocol. An input asks for
/// it with a section of its name. It can be swept.
struct StudyDescription {
  std::string name;
  std::vector<OptionSpec> options;  // with keys "<name>.<option>"
  /// What validate() calls. It may be left empty.
  std::function<std::optional<Objection>(const ModelDescription&, const ModelSettings&,
                                         const Options&)>
      object_to;
  std::function<double(const Options&)> typical_beats;
  /// Collective. Returns the same rows, all with the same columns, on every rank.
  std::function<std::vector<Row>(const StudyContext&)> run;
  /// The units and meanings of its columns. "length" in units stands for the cable's unit.
  std::vector<FieldSpec> columns = {};
  /// If it is not given, the study paces the input's cable and gives one row.
  std::function<StudySize(const ModelSettings&, const Options&)> size = {};
  /// The keys of the model and of its own section that it has no use for. If it is not given, they
  /// are those that the model does not use.
  std::function<UnusedKeys(const ModelDescription&, const ModelSettings&, const Options&)>
      unused_keys = {};
  /// The parameter to which it gives values of its own, or nothing. It may be left empty.
  std::function<std::string(const ModelDescription&, const Options&)> varied_parameter = {};
  int most_axes = 1;  // of the tissue

  /// Says why the study cannot run on this model with these `values` of its options, if it cannot.
  std::optional<Objection> validate(const ModelDescription& model, const ModelSettings& settings,
                                    const Options& values) const {
    return object_to ? object_to(model, settings, values) : std::nullopt;
  }
};

}  // namespace alternans
