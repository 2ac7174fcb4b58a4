#pragma once

#include "alternans/model/study.hpp"

namespace alternans::reduction {

/// Measures the amplitude maps of an ionic cell, on a short cable.
StudyDescription study();

}  // namespace alternans::reduction
