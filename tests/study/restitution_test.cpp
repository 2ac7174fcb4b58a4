#include "alternans/study/restitution.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "alternans/ionic/descriptions.hpp"
#include "alternans/study/polynomial_fit.hpp"
#include "map_tissue.hpp"
#include "study/interruption.hpp"

namespace alternans::study {
namespace {

struct Request {
  Request(ModelDescription description, const std::map<std::string, double>& changes)
      : model(std::move(description)), settings(model.default_settings({751, 0.02})) {
    for (const auto& [key, value] : changes) options.at("restitution." + key) = value;
  }
  std::string objection() const {
    return restitution().validate(model, settings, options).value_or(Objection{}).key;
  }
  std::vector<Row> run(const Communicator& ranks = Communicator::self()) const {
    EXPECT_EQ(objection(), "");
    return restitution().run({ranks, model, settings, options, [] {}});
  }

  ModelDescription model;
  ModelSettings settings;
  Options options = default_options(restitution().options);
};

ModelDescription cell(const std::string& name) {
  const std::vector<ModelDescription> cells = ionic::descriptions();
  return *std::ranges::find(cells, name, &ModelDescription::cell);
}

template <class Value = double>
Value get(const Row& row, const std::string& column) {
  return std::get<Value>(std::ranges::find(row, column, &Row::value_type::first)->second);
}

std::vector<Row> curve(std::vector<Row> rows, const std::string& name) {
  std::erase_if(rows, [&](const Row& row) { return get<std::string>(row, "curve") != name; });
  return rows;
}

/// A field at the last of the stimuli that `waits` follow, in one run with no branching.
std::vector<double> paced(const Request& request, std::int64_t points,
                          const std::vector<double>& waits, const std::string& field) {
  ModelSettings settings = request.settings;
  settings.grid.points = points;
  const auto model = request.model.create(Communicator::self(), settings);
  for (std::size_t beat = 0;; ++beat) {
    settings.parameters["bcl"] = waits[std::min(beat, waits.size() - 1)];
    model->set_parameters(settings.parameters);
    model->advance(nullptr);
    while (const auto result = model->next_result()) {
      const std::span<const double> values = model->field(field);
      if (result == std::ssize(waits)) return {values.begin(), values.end()};
    }
  }
}

TEST(LeastSquares, RecoversAnyCubic) {
  EXPECT_TRUE(
      rc::check([](std::int8_t value, std::int8_t slope, std::int8_t square, std::int8_t cube) {
        const std::vector<double> x = {-3, -1, 0.5, 2, 4, 7};
        std::vector<double> y(x.size());
        std::ranges::transform(
            x, y.begin(), [&](double s) { return value + s * (slope + s * (square + s * cube)); });
        const PolynomialFit fit = fit_polynomial(x, y, 3);
        RC_ASSERT(std::abs(fit.value - value) + std::abs(fit.slope - slope) < 1e-9);
        RC_ASSERT(fit.slope_error < 1e-9);
      }));
}

TEST(LeastSquares, GivesTheTextbookErrorOfALine) {
  // The residuals' squares add up to 1.8, on two degrees of freedom, and Sxx = 5.
  const PolynomialFit line =
      fit_polynomial(std::vector{0., 1., 2., 3.}, std::vector{1., 3., 2., 4.}, 1);
  EXPECT_NEAR(line.value, 1.3, 1e-12);
  EXPECT_NEAR(line.slope, 0.8, 1e-12);
  EXPECT_NEAR(line.slope_error, std::sqrt(1.8 / 2 / 5), 1e-12);
}

TEST(Restitution, RecoversKnownCurvesDownToTheFirstFailure) {
  const std::vector<Row> rows = Request(MapTissue::description(), {}).run();
  double s1_apd = 200;
  for (int beat = 0; beat < 100; ++beat) s1_apd = MapTissue::apd(440 - s1_apd);
  const std::vector<Row> s1s2 = curve(rows, "s1s2");
  ASSERT_EQ(s1s2.size(), 101);
  for (const Row& row : s1s2) {
    const double di = get(row, "interval") - s1_apd;
    if (di >= MapTissue::shortest_di) {
      EXPECT_NEAR(get(row, "di"), di, 1e-9);
    } else {
      EXPECT_EQ(get<std::string>(row, "response"), "failure to capture");
      EXPECT_TRUE(std::isnan(get(row, "apd")));
    }
  }
  for (const Row& row : rows) {
    if (get<std::string>(row, "response") != "captured") continue;
    EXPECT_NEAR(get(row, "apd"), MapTissue::apd(get(row, "di")), 1e-9);
    EXPECT_NEAR(get(row, "cv"), MapTissue::cv(get(row, "di")), 1e-12);
  }
  const std::vector<Row> dynamic = curve(rows, "dynamic");
  EXPECT_EQ(get<std::string>(dynamic.back(), "response"), "failure to capture");
  EXPECT_NEAR(get(dynamic[2], "di") + get(dynamic[3], "apd"), 430, 1e-9);
}

TEST(Restitution, FindsTheOnsetWhereTheSlopeIsOneAndItsScales) {
  const double di = 70 * std::log(200.0 / 70);
  const double cv = MapTissue::cv(di);
  const double slope = (0.05 - cv) / 50;
  const double xi = std::sqrt(2 * 1e-3 * 190);
  for (const double step : {3, 10, 100}) {  // the longest passes from stability to failure
    const Row row = Request(MapTissue::description(), {{"bcl_step", step}}).run().front();
    EXPECT_EQ(get<std::string>(row, "outcome"), "onset found");
    EXPECT_NEAR(get(row, "onset_bcl"), 190 + di, 0.05);
    EXPECT_NEAR(get(row, "onset_di"), di, 0.05);
    EXPECT_NEAR(get(row, "cv_slope"), slope, get(row, "cv_slope_uncertainty"));
    EXPECT_LT(get(row, "cv_slope_uncertainty"), 0.01 * slope);
    EXPECT_NEAR(get(row, "lambda"), cv * cv / (2 * slope), get(row, "lambda_uncertainty"));
    EXPECT_NEAR(get(row, "xi"), xi, 1e-4);
    EXPECT_NEAR(get(row, "w"), 2e-3 / cv, 1e-5);
    EXPECT_NEAR(get(row, "lambda_over_xi"), cv * cv / (2 * slope * xi), 0.02);
    EXPECT_NEAR(get(row, "w_over_xi"), 2e-3 / cv / xi, 1e-4);
  }
}

TEST(Restitution, NamesAFailureWhateverOnBlockSays) {
  Request request(MapTissue::description(), {});
  request.settings.options.at("on_block") = "continue";
  const std::vector<Row> rows = request.run();
  EXPECT_EQ(get<std::string>(curve(rows, "s1s2").back(), "response"), "failure to capture");
  EXPECT_EQ(get<std::string>(curve(rows, "dynamic").back(), "response"), "failure to capture");
}

TEST(Restitution, DescribesEachColumn) {
  EXPECT_TRUE(std::ranges::equal(Request(MapTissue::description(), {}).run().front(),
                                 restitution().columns, {}, &Row::value_type::first,
                                 &FieldSpec::name));
}

TEST(Restitution, SaysWhyThereIsNoOnset) {
  const Row above = Request(MapTissue::description(), {{"bcl_to", 300}}).run().front();
  EXPECT_EQ(get<std::string>(above, "outcome"), "no alternans");
  EXPECT_TRUE(std::isnan(get(above, "lambda")));

  Request below(cell("shiferaw_fox"),
                {{"length", 0}, {"s1", 300}, {"bcl_to", 300}, {"s2_step", 500}, {"beats", 30}});
  EXPECT_EQ(get<std::string>(below.run().front(), "outcome"), "alternans at s1");
  EXPECT_THROW(Request(MapTissue::description(), {{"s1", 150}}).run(), SimulationFailure);
}

TEST(Restitution, RefusesWhatItCannotMeasure) {
  const ModelDescription ionic = cell("shiferaw_fox");
  EXPECT_EQ(Request(ionic, {{"length", 0.2}}).objection(), "restitution.length");
  EXPECT_EQ(Request(ionic, {{"length", 1e300}}).objection(), "restitution.length");
  EXPECT_EQ(Request(ionic, {{"s2_to", 700}}).objection(), "restitution.s2_to");
  EXPECT_EQ(Request(ionic, {{"bcl_to", 1}}).objection(), "restitution.bcl_to");
  EXPECT_EQ(Request(ModelDescription{}, {}).objection(), "restitution");
  Request uneven(ionic, {});
  uneven.settings.heterogeneity["u"] = [](double u, std::int64_t, const Place& at) {
    return u + at[0];
  };
  EXPECT_EQ(uneven.objection(), "heterogeneity");
}

const std::map<std::string, double> brief = {
    {"beats", 10}, {"s2_from", 400}, {"s2_step", 100}, {"bcl_to", 440}};

TEST(Restitution, EachS2OfEachCellEqualsARunOfItsOwn) {
  for (const ModelDescription& model : ionic::descriptions()) {
    const Request request(model, brief);
    const std::vector<Row> rows = curve(request.run(), "s1s2");
    std::vector<double> waits(20, 440);
    waits.insert(waits.end(), {300, 440});
    EXPECT_EQ(get(rows[1], "apd"), paced(request, 51, waits, "apd")[25]);
    const std::vector<double> activation = paced(request, 51, waits, "activation");
    EXPECT_NEAR(get(rows[1], "cv") * (activation[30] - activation[20]), 0.2, 1e-3);
    EXPECT_NE(get<std::string>(rows.back(), "response"), "captured") << model.cell;
  }
}

TEST(SlowRestitution, LongPacingAlternatesOnlyBelowEachCellsOnset) {
  for (const ModelDescription& model : ionic::descriptions()) {
    const Request request(model,
                          {{"length", 0}, {"s2_step", 500}, {"bcl_step", 80}, {"beats", 100}});
    const Row row = request.run().front();
    ASSERT_EQ(get<std::string>(row, "outcome"), "onset found") << model.cell;
    EXPECT_TRUE(std::isnan(get(row, "lambda")));
    const auto alternans_at = [&](double bcl) {
      std::vector<double> waits(600, bcl);
      for (int beat = 0; beat < 100; ++beat) waits[beat] += 100 - beat;
      return std::abs(paced(request, 1, waits, "a")[0]);
    };
    EXPECT_LT(alternans_at(get(row, "onset_bcl") + 3), 2e-4) << model.cell;
    EXPECT_GT(alternans_at(get(row, "onset_bcl") - 3), 2e-3) << model.cell;
  }
}

// Some of these trains fail.
TEST(Restitution, GivesTheSameBitsHoweverOftenItIsStopped) {
  const Request request(
      cell("shiferaw_fox"),
      {{"length", 0.6}, {"beats", 10}, {"s2_step", 100}, {"bcl_step", 70}, {"tolerance", 40}});
  int jobs = 0;
  for (const int polls : {1, 7}) {
    EXPECT_EQ(text_of(run_in_jobs(restitution(), request.model, request.settings, request.options,
                                  polls, jobs)),
              text_of(request.run()));
    EXPECT_GT(jobs, 20);
  }
}

TEST(RestitutionOnRanks, GivesTheSameBits) {
  auto changes = brief;
  changes["bcl_to"] = 320;
  changes["bcl_step"] = 120;
  changes["tolerance"] = 20;
  changes["length"] = 2.6;  // long enough for two ranks to own cells
  const Request request(cell("shiferaw_fox"), changes);
  const std::vector<Row> alone = request.run();
  const std::vector<Row> together = request.run(Communicator::world());
  ASSERT_EQ(together.size(), alone.size());
  for (std::size_t i = 0; i < alone.size(); ++i) {
    for (const char* column : {"di", "apd", "cv", "ca_peak", "onset_bcl"}) {
      EXPECT_EQ(std::bit_cast<std::uint64_t>(get(together[i], column)),
                std::bit_cast<std::uint64_t>(get(alone[i], column)));
    }
  }
}

}  // namespace
}  // namespace alternans::study
