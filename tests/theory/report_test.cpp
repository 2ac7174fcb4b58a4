#include "alternans/theory/report.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "alternans/amplitude/descriptions.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

ModelDescription model_named(const std::string& name) {
  const auto models = amplitude::descriptions();
  return *std::ranges::find(models, name, &ModelDescription::name);
}

ModelSettings settings_of(const ModelDescription& model, const Parameters& changes) {
  ModelSettings settings = model.default_settings({101, 0.1});
  for (const auto& [name, value] : changes) settings.parameters.at(name) = value;
  return settings;
}

nlohmann::json theory_of(const std::string& name, const Parameters& changes) {
  const ModelDescription model = model_named(name);
  return nlohmann::json::parse(theory_as_json(model, settings_of(model, changes)));
}

// Expected: Newton's method on the steady state of the dense maps, with central differences.
TEST(TheoryReport, TableOneMatchesAnIndependentCalculation) {
  const auto found = theory_of("amplitude", {{"r", 1.2}, {"lambda", 15}}).at("sensitivity");
  EXPECT_NEAR(found.at("x1"), 2.87, 1e-9);
  EXPECT_NEAR(found.at("forcing"), 0.03565857, 1e-8);
  const Parameters expected{{"lambda", -0.0022865},
                            {"r", -0.046738},
                            {"alpha", 0.114721},
                            {"beta", 0.080562},
                            {"gamma", 0.114721}};
  for (const auto& [name, value] : expected) {
    EXPECT_NEAR(found.at("derivatives").at(name).get<double>() / value, 1, 1e-3) << name;
  }
}

TEST(TheoryReport, WhatDoesNotExistIsNull) {
  const auto flat = theory_of("amplitude", {{"r", 0.9}, {"lambda", infinity}});
  EXPECT_NEAR(flat.at("exact").at("r1"), 0.7, 1e-12);
  EXPECT_TRUE(flat.at("asymptotic").at("wavelength").is_null());
  EXPECT_TRUE(flat.at("normal_jump").is_null());
  // Between 1 and r2 a jump is possible, but no node stops.
  EXPECT_TRUE(theory_of("amplitude", {{"r", 1.03}, {"lambda", 15}}).at("sensitivity").is_null());
}

TEST(TheoryReport, AnswersForVoltageDrivenAlternans) {
  const ModelDescription model = model_named("voltage_amplitude");
  EXPECT_THAT(theory_as_text(model, settings_of(model, {{"lambda", 32}, {"w", 0.5}})),
              testing::ContainsRegex("sigma1.*exact +standing +0.0625 +25.1327 +0\n"));
}

TEST(TheoryReport, RefusesAModelThatHasNone) {
  ModelDescription model = model_named("amplitude");
  model.name = "ionic";
  EXPECT_THROW(theory_as_text(model, settings_of(model, {})), InputError);
}

}  // namespace
}  // namespace alternans
