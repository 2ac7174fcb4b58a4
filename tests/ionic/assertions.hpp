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

/// The accuracy contract, or a `fraction` of it.
inline testing::AssertionResult meets_contract(const Errors& worst, double fraction = 1) {
  if (worst.activation <= 0.005 * fraction && worst.apd <= 0.5 * fraction &&
      worst.ca_peak <= 0.005 * fraction) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "activation " << worst.activation << ", APD " << worst.apd
                                     << " ms, peak calcium " << worst.ca_peak;
}

}  // namespace alternans::ionic
