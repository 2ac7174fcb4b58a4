#pragma once

#include <string>

/// Makes one call to HDF5, or to the system's pwrite, fail in this process.
///
/// When the library is preloaded, FAILING_CALL="RANK NAME NUMBER" in the environment chooses the
/// call. That one fails without taking part in any communication.
namespace alternans::failing_calls {

/// Counts the calls from 1 again. Call `number` does its work, and then reports a failure.
void fail_after_call(int number);

/// The name of the function that has failed since then, if any has.
std::string failed_function();

}  // namespace alternans::failing_calls
