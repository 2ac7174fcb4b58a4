#include "alternans/study/searches.hpp"

#include <gmock/gmock.h>

#include "alternans/theory/voltage.hpp"
#include "amplitude/simulation.hpp"
#include "study/interruption.hpp"

namespace alternans {
namespace {

Options options_of(const StudyDescription& study, const Options& changes) {
  Options options = default_options(study.options);
  for (const auto& [key, value] : changes) options.at(study.name + "." + key) = value;
  return options;
}

/// The one row of a search, by column.
Options search(const StudyDescription& study, const std::string& model,
               const ModelSettings& settings, const Options& changes = {},
               const Communicator& ranks = Communicator::self()) {
  const Options options = options_of(study, changes);
  const Row row = study.run({ranks, described(model), settings, options, [] {}}).at(0);
  return {row.begin(), row.end()};
}

Options onset_of_maps(const Parameters& changes, const Options& options = {}) {
  return search(study::find_r1(), "amplitude", settings_for("amplitude", 100, 0.2, changes),
                options);
}

TEST(Searches, GiveTheSameBitsHoweverOftenTheyAreStopped) {
  const ModelSettings settings = settings_for("amplitude", 20, 0.1, {{"lambda", 15}});
  for (const StudyDescription& study : {study::find_r1(), study::find_r2()}) {
    const Options options = options_of(study, {{"tolerance", 0.02}, {"most_beats", 8192.0}});
    int jobs = 0;
    const std::string whole =
        text_of(run_in_jobs(study, described("amplitude"), settings, options, 1e9, jobs));
    EXPECT_EQ(text_of(run_in_jobs(study, described("amplitude"), settings, options, 1, jobs)),
              whole);
    EXPECT_GT(jobs, 20);
  }
}

// A cable of this length sets in about 0.0003 above an endless one.
TEST(FindR1, AgreesWithTheDispersionRelation) {
  for (const Parameters& changes : {Parameters{{"lambda", 15}},
                                    {{"lambda", 30}, {"beta", 0.2}},
                                    {{"lambda", 30}, {"w", 0.4}}}) {
    const theory::Mode mode =
        theory::exact_onset(
            theory::MapParameters::from(settings_for("amplitude", 1, 1, changes).parameters))
            .first;
    const Options found = onset_of_maps(changes);
    EXPECT_EQ(word(found, "outcome"), "found");
    EXPECT_NEAR(number(found, "r1"), mode.r1 + 3e-4, 4e-4);
    EXPECT_NEAR(number(found, "wavelength"), mode.wavelength, 0.01 * mode.wavelength);
    EXPECT_NEAR(number(found, "velocity"), mode.velocity, 0.002);
  }
}

TEST(FindR1, AgreesWithTheVoltageEquationsOwnTheory) {
  for (const double w : {0.0, 0.1, 1.0}) {
    const theory::Mode mode = theory::exact_voltage_onset({.lambda = 30, .xi = 1, .w = w}).first;
    const Options found =
        search(study::find_r1(), "voltage_amplitude",
               settings_for("voltage_amplitude", 120, 0.25, {{"lambda", 30}, {"w", w}}),
               {{"parameter", "sigma"}, {"to", 0.4}, {"tolerance", 3e-4}});
    EXPECT_EQ(mode.pattern, w < 1 ? theory::Pattern::travelling : theory::Pattern::standing);
    EXPECT_NEAR(number(found, "r1"), mode.r1, 2e-3) << "w " << w;
    EXPECT_NEAR(number(found, "wavelength"), mode.wavelength, 0.01 * mode.wavelength) << "w " << w;
    EXPECT_NEAR(number(found, "velocity"), mode.velocity, 0.015) << "w " << w;
  }
}

TEST(FindR1, SaysWhenTheOnsetIsOutOfRange) {
  const Options above = onset_of_maps({}, {{"to", 0.6}});
  EXPECT_EQ(word(above, "outcome"), "above the range");
  EXPECT_TRUE(std::isnan(number(above, "r1")));
  EXPECT_EQ(word(onset_of_maps({}, {{"from", 0.8}}), "outcome"), "below the range");
  EXPECT_EQ(word(onset_of_maps({}, {{"most_beats", 1024.0}}), "outcome"), "not settled");
}

TEST(FindR2, FindsThePapersValueAndTheFlatLimit) {
  const auto r2_at = [](double lambda, const Options& options = {}) {
    return search(study::find_r2(), "amplitude",
                  settings_for("amplitude", 30, 0.05, {{"lambda", lambda}}), options);
  };
  EXPECT_NEAR(number(r2_at(15), "r2"), 1.10, 0.01);
  EXPECT_NEAR(number(r2_at(infinity), "r2"), 1, 0.002);
  EXPECT_EQ(word(r2_at(15, {{"from", 1.2}, {"tolerance", 0.1}}), "outcome"), "below the range");
  EXPECT_EQ(word(r2_at(15, {{"to", 1.05}, {"tolerance", 0.1}}), "outcome"), "above the range");
}

TEST(Searches, ObjectToWhatTheyCannotSearch) {
  const StudyDescription r1 = study::find_r1();
  const auto objects = [&](const ModelDescription& model, const Options& changes) {
    return r1.validate(model, settings_for(model.name, 20, 0.05), options_of(r1, changes))
        .has_value();
  };
  EXPECT_FALSE(objects(described("amplitude"), {}));
  EXPECT_TRUE(objects(described("amplitude"), {{"from", 2.0}}));
  EXPECT_TRUE(objects(described("voltage_amplitude"), {}));
  EXPECT_FALSE(objects(described("voltage_amplitude"), {{"parameter", "sigma"}}));
  ModelDescription other = described("amplitude");
  other.takes_initial_shape = false;
  EXPECT_TRUE(objects(other, {}));
}

TEST(SearchesOnRanks, GiveTheRowOfOneRank) {
  const ModelSettings settings = settings_for("amplitude", 30, 0.2, {{"lambda", 8}});
  for (const StudyDescription& study : {study::find_r1(), study::find_r2()}) {
    const Options quick{{"tolerance", 0.05}, {"most_beats", 1024.0}};
    EXPECT_EQ(search(study, "amplitude", settings, quick, Communicator::world()),
              search(study, "amplitude", settings, quick));
  }
}

}  // namespace
}  // namespace alternans
