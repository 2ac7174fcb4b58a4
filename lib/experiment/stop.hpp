#pragma once

namespace alternans {

/// From now on SIGUSR1, SIGTERM and SIGINT ask run() to write a checkpoint and return, and a file
/// size limit is an error in place of a fatal signal. Call it first in main(), before Session.
void catch_stop_signals();

}  // namespace alternans
