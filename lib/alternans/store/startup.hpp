#pragma once

namespace alternans::store {

/// Starts HDF5 without its clean-up at exit, which crashes if a file could not be closed, as over
/// quota. For a program that leaves no HDF5 files of its own open; call it before Session.
void start_hdf5_without_clean_up();

}  // namespace alternans::store
