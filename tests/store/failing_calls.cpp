#include "failing_calls.hpp"

#include <dlfcn.h>
#include <hdf5.h>
#include <sys/uio.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <sstream>

namespace alternans::failing_calls {
namespace {

int calls_to_failure = 0;
const char* failed = "";

bool is_chosen_by_environment(const std::string& function) {
  const char* choice = std::getenv("FAILING_CALL");
  const char* own_rank = std::getenv("OMPI_COMM_WORLD_RANK");
  if (own_rank == nullptr) own_rank = std::getenv("PMI_RANK");
  if (choice == nullptr || own_rank == nullptr) return false;
  std::string rank;
  std::string name;
  int number = 0;
  std::istringstream(choice) >> rank >> name >> number;
  static std::atomic<int> calls = 0;
  return rank == own_rank && name == function && ++calls == number;
}

template <class Result, class... Arguments>
Result call_original(const char* function, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(::dlsym(RTLD_NEXT, function))(arguments...);
}

template <class Result, class... Arguments>
Result call_hdf5(const char* function, Arguments... arguments) {
  if (is_chosen_by_environment(function)) return -1;
  const auto result = call_original<Result>(function, arguments...);
  if (calls_to_failure == 0 || --calls_to_failure > 0) return result;
  failed = function;
  // A file stays open, since closing it would wait for the other ranks.
  if (H5Iis_valid(result) > 0 && H5Iget_type(result) != H5I_FILE) H5Idec_ref(result);
  return -1;
}

template <class... Arguments>
ssize_t call_write(const char* function, Arguments... arguments) {
  if (!is_chosen_by_environment("pwrite")) return call_original<ssize_t>(function, arguments...);
  errno = EIO;
  return -1;
}

}  // namespace

void fail_after_call(int number) {
  calls_to_failure = number;
  failed = "";
}

std::string failed_function() {
  return failed;
}

// The labels give these the symbols of the functions that they replace.
#define REPLACE(Result, function, parameters, call)         \
  Result replaced_##function parameters __asm__(#function); \
  Result replaced_##function parameters {                   \
    return call;                                            \
  }
#define REPLACE_HDF5(Result, function, parameters, ...) \
  REPLACE(Result, function, parameters, call_hdf5<Result>(#function, __VA_ARGS__))

REPLACE_HDF5(hid_t, H5Fcreate, (const char* a, unsigned b, hid_t c, hid_t d), a, b, c, d)
REPLACE_HDF5(hid_t, H5Fopen, (const char* a, unsigned b, hid_t c), a, b, c)
REPLACE_HDF5(herr_t, H5Fflush, (hid_t a, H5F_scope_t b), a, b)
REPLACE_HDF5(herr_t, H5Fclose, (hid_t a), a)
REPLACE_HDF5(hid_t, H5Oopen, (hid_t a, const char* b, hid_t c), a, b, c)
REPLACE_HDF5(hid_t, H5Pcreate, (hid_t a), a)
REPLACE_HDF5(herr_t, H5Pset_fapl_mpio, (hid_t a, MPI_Comm b, MPI_Info c), a, b, c)
REPLACE_HDF5(herr_t, H5Pset_dxpl_mpio, (hid_t a, H5FD_mpio_xfer_t b), a, b)
REPLACE_HDF5(hid_t, H5Dget_space, (hid_t a), a)
REPLACE_HDF5(herr_t, H5Dwrite, (hid_t a, hid_t b, hid_t c, hid_t d, hid_t e, const void* f), a, b,
             c, d, e, f)
REPLACE_HDF5(herr_t, H5Dread, (hid_t a, hid_t b, hid_t c, hid_t d, hid_t e, void* f), a, b, c, d, e,
             f)
REPLACE(ssize_t, pwrite, (int a, const void* b, size_t c, off_t d),
        call_write("pwrite", a, b, c, d))
REPLACE(ssize_t, pwritev, (int a, const iovec* b, int c, off_t d),
        call_write("pwritev", a, b, c, d))

}  // namespace alternans::failing_calls
