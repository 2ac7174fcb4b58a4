#pragma once

#include "alternans/model/study.hpp"

namespace alternans::study {

/// The S1S2 and dynamic restitution of any cell, its onset of alternans, and the length scales of
/// the amplitude equations there. docs/guides/restitution.md gives the method and the columns.
StudyDescription restitution();

}  // namespace alternans::study
