#pragma once

#include <string>

namespace alternans::input {

/// Such as "3.2 MB" or "78 GB".
std::string size_text(double bytes);

/// Such as "4.5 min" or "12 days".
std::string rough_time_text(double seconds);

}  // namespace alternans::input
