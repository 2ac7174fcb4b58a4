#pragma once

#include "alternans/model/study.hpp"

namespace alternans::stability {

/// The period-one state and its leading multipliers, at the input's parameters or at the onset.
StudyDescription study();

}  // namespace alternans::stability
