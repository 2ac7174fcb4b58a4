#pragma once

namespace alternans {

/// From now on SIGUSR1, SIGTERM and SIGINT ask run() to write a checkpoint and return, and neither
/// a file size limit nor a closed pipe is a fatal signal. Call it first in main(), before Session.
void catch_stop_signals();

/// The signal that has asked this process to stop, or 0.
int stop_signal();
void clear_stop_signal();

}  // namespace alternans
