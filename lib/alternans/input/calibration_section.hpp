#pragma once

#include <string>

#include "alternans/input/section.hpp"
#include "alternans/model/study.hpp"

namespace alternans::input {

/// Reads the section `calibration`. What its points hold is for the model to judge.
Calibration read_calibration(const Value& section);
/// Its standard form.
Tree tree_of(const Calibration& calibration);

/// The text of an input that a study has derived.
std::string to_yaml(const DerivedInput& input);

}  // namespace alternans::input
