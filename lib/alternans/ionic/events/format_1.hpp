#pragma once

#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// Whether a state is of format version 1, which filed each point's n-th action potential under
/// beat n and had no log.
bool is_format_1(const State& state);

/// The same state in today's format. Its waves in flight have yet to be followed through the log.
State migrate_format_1(const State& old);

}  // namespace alternans::ionic
