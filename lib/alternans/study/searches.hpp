#pragma once

#include "alternans/model/study.hpp"

namespace alternans::study {

/// The onset of alternans in an amplitude model, with the wavelength and velocity of the mode that
/// grows there. docs/guides/thresholds.md gives the method of both searches.
StudyDescription find_r1();
/// The least r at which nodes stop and jump.
StudyDescription find_r2();

}  // namespace alternans::study
