#pragma once

#include <gtest/gtest.h>

#include <cstring>

#include "ionic/pacing.hpp"

namespace alternans::ionic {

inline testing::AssertionResult same_bits(const std::vector<Beat>& found,
                                          const std::vector<Beat>& wanted) {
  if (found.size() != wanted.size() || wanted.empty())
    return testing::AssertionFailure() << "beats";
  for (std::size_t n = 0; n < wanted.size(); ++n) {
    for (const auto& [name, values] : wanted[n]) {
      if (std::memcmp(found[n].at(name).data(), values.data(), sizeof(double) * values.size()) !=
          0) {
        return testing::AssertionFailure() << name << " differs at beat " << n + 1;
      }
    }
  }
  return testing::AssertionSuccess();
}

inline testing::AssertionResult is_within(const Errors& worst, double relative, double apd) {
  if (worst.activation <= relative && worst.apd <= apd && worst.ca_peak <= relative) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "activation " << worst.activation << ", APD " << worst.apd
                                     << " ms, peak calcium " << worst.ca_peak;
}

/// The accuracy contract, or a `fraction` of it.
inline testing::AssertionResult meets_contract(const Errors& worst, double fraction = 1) {
  return is_within(worst, 0.005 * fraction, 0.5 * fraction);
}

inline testing::AssertionResult meets_resolved_contract(const Errors& worst, double fraction = 1) {
  return is_within(worst, 0.01 * fraction, 0.5 * fraction);
}

}  // namespace alternans::ionic
