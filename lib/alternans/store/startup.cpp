#include "alternans/store/startup.hpp"

#include <H5public.h>

namespace alternans::store {

// Started after MPI, HDF5 would have MPI_Finalize() call the clean-up too.
void start_hdf5_without_clean_up() {
  H5dont_atexit();
  H5open();
}

}  // namespace alternans::store
