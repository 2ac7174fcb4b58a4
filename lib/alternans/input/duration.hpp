#pragma once

#include <optional>
#include <string_view>

namespace alternans::input {

/// The seconds in "30s", "10m", "3h50m", "2d", "3:50:00" or "1-12:00:00"; nothing for other text.
/// A bare number is refused, since SLURM would read it as minutes and other programs as seconds.
std::optional<double> parse_duration(std::string_view text);

}  // namespace alternans::input
