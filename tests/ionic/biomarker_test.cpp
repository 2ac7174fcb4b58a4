#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <map>

#include "alternans/ionic/events/biomarker_meter.hpp"

namespace alternans::ionic {
namespace {

/// A logistic rise and a logistic fall of the voltage, and an alpha function of the calcium.
struct ClosedForm {
  double rest = -85;  // [mV]
  double amplitude = 120;
  double onset = 3;  // [ms]
  double rise = 0.1;
  double end = 400;
  double fall = 10;
  double calcium_time = 40;  // from the onset to the peak, of 0.9 uM above 0.1
  std::vector<std::pair<double, double>> bumps = {};  // Gaussians: when, and how high

  double stimulus = 0;  // [mV/ms] from 0 on
  double stimulus_end = 1;

  double voltage(double time) const {
    double v = rest + amplitude / (1 + std::exp((onset - time) / rise)) /
                          (1 + std::exp((time - end) / fall));
    for (const auto& [centre, height] : bumps)
      v += height * std::exp(-std::pow((time - centre) / 8, 2));
    return v + stimulus * std::min(time, stimulus_end);
  }
  double calcium(double time) const {
    const double x = std::max(time - onset, 0.0) / calcium_time;
    return 0.1 + 0.9 * x * std::exp(1 - x);
  }
  /// An APD starts at its own level, or at half of the amplitude if that is lower.
  double apd(double percentage) const {
    const double odds = std::log(percentage / (100 - percentage));
    return end - onset + fall * odds + rise * std::max(odds, 0.0);
  }
  double firing() const {
    return onset + rise * std::log((plateau_floor - rest) / (rest + amplitude - plateau_floor));
  }

  /// In steps like the stepper's: short ones in the upstroke, and then half a millisecond.
  std::map<std::string, double> measure(bool is_stimulated = true) const {
    std::vector<std::string> names = usual_biomarkers();
    names.insert(names.end(), {"apd30", "ca_duration50"});
    std::vector<Biomarker> biomarkers;
    biomarkers.reserve(names.size());
    for (const std::string& name : names)
      biomarkers.push_back(find_biomarker(name).value_or(Biomarker{}));
    BiomarkerMeter meter(1, biomarkers);
    if (is_stimulated) meter.stimulate(0, stimulus, stimulus_end);
    for (int step = 0; step < 2000; ++step) {
      const double time = 0.5 * step;
      std::vector<double> samples(time < 10 ? 17 : 2);
      for (std::size_t k = 0; k < samples.size(); ++k)
        samples[k] =
            voltage(time + 0.5 * static_cast<double>(k) / static_cast<double>(samples.size() - 1));
      meter.see(0, SampledStep{time, 0.5, samples, 0, {calcium(time), calcium(time + 0.5)}, {}});
    }
    std::map<std::string, double> found;
    for (const double value : meter.read(0, onset)) found.emplace(names[found.size()], value);
    return found;
  }
};

double drawn(double low, double high) {
  return std::lerp(low, high, *rc::gen::resize(100, rc::gen::inRange(0, 1001)) / 1000.0);
}

TEST(Biomarkers, AreThoseOfAClosedForm) {
  EXPECT_TRUE(rc::check([] {
    const ClosedForm form{drawn(-95, -70), drawn(90, 140), drawn(3, 4),   drawn(0.06, 0.2),
                          drawn(250, 600), drawn(4, 15),   drawn(20, 100)};
    auto found = form.measure(*rc::gen::arbitrary<bool>());
    const auto is_near = [&](const char* name, double expected, double tolerance) {
      RC_LOG() << name << ' ' << found[name] << ", not " << expected << '\n';
      return std::abs(found[name] - expected) <= tolerance;
    };
    RC_ASSERT(is_near("apd30", form.apd(30), 0.02));
    RC_ASSERT(is_near("apd50", form.apd(50), 0.02));
    RC_ASSERT(is_near("apd90", form.apd(90), 0.03));
    RC_ASSERT(is_near("v_rest", form.rest, 0.02));
    RC_ASSERT(is_near("v_peak", form.rest + form.amplitude, 1e-3));
    const double steepest = form.amplitude / (4 * form.rise);
    RC_ASSERT(is_near("dvdt_max", steepest, 0.003 * steepest));
    RC_ASSERT(is_near("ca_amplitude", 0.9, 1e-4));
    // x exp(1 - x) is 1/10 and 1/2 at these values of Lambert's function.
    RC_ASSERT(
        is_near("ca_duration", form.onset + 4.8897202 * form.calcium_time - form.firing(), 0.02));
    RC_ASSERT(
        is_near("ca_duration50", form.onset + 2.6783470 * form.calcium_time - form.firing(), 0.02));
    RC_ASSERT(found["ead"] + found["dad"] == 0);
  }));
}

TEST(Biomarkers, TheSteepestRiseMayBeAtTheEndOfTheStimulus) {
  EXPECT_TRUE(rc::check([] {
    const ClosedForm form{.onset = 1, .stimulus = drawn(20, 80), .stimulus_end = drawn(0.5, 1.2)};
    const double x = (std::min(form.stimulus_end, form.onset) - form.onset) / form.rise;
    const double top = form.amplitude / (4 * form.rise);
    const double steepest = std::max(top, form.stimulus + top / std::pow(std::cosh(x / 2), 2));
    RC_ASSERT(std::abs(form.measure()["dvdt_max"] / steepest - 1) < 0.003);
  }));
}

TEST(Biomarkers, CountTheAfterdepolarisationsOfAMillivoltOrMore) {
  const auto counts = [](std::vector<std::pair<double, double>> bumps) {
    bumps.emplace_back(10, 5);  // a spike, from which the plateau falls
    auto found = ClosedForm{.bumps = std::move(bumps)}.measure();
    return std::pair(found["ead"], found["dad"]);
  };
  EXPECT_EQ(counts({{180, 1.1}, {250, 15}}), std::pair(2.0, 0.0));
  EXPECT_EQ(counts({{180, 0.9}, {700, 0.9}}), std::pair(0.0, 0.0));
  EXPECT_EQ(counts({{200, 5}, {600, 1.1}, {700, 8}, {800, 3}}), std::pair(1.0, 3.0));
  EXPECT_EQ(counts({{50, -20}}), std::pair(0.0, 0.0)) << "a notch and its dome are none";
}

TEST(Biomarkers, AnApdEndsWithItsLastFall) {
  const ClosedForm form{.bumps = {{200, -70}}};
  auto found = form.measure();
  EXPECT_NEAR(found["apd50"], form.apd(50), 0.02);
  EXPECT_EQ(found["ead"], 1);
}

TEST(Biomarkers, WhatHasNotEndedIsUndefined) {
  auto found = ClosedForm{.end = 2000, .calcium_time = 300}.measure();
  EXPECT_TRUE(std::isnan(found["apd90"]));
  EXPECT_TRUE(std::isnan(found["ca_duration"]));
  EXPECT_NEAR(found["v_peak"], 35, 1e-3);
  EXPECT_TRUE(std::isnan(ClosedForm{.amplitude = 40}.measure()["v_peak"])) << "it never fired";
}

}  // namespace
}  // namespace alternans::ionic
