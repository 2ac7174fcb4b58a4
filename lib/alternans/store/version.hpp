#pragma once

#include <string>

namespace alternans {

/// The version of the files in an output folder. A program reads its own and all earlier ones.
inline constexpr int format_version = 2;

/// The release, such as "1.0.0".
std::string version();
/// The commit that this program was built from, or "unknown".
std::string commit();

}  // namespace alternans
