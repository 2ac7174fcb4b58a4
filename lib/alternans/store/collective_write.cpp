#include "alternans/store/collective_write.hpp"

#include <fcntl.h>

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <optional>

#include "alternans/parallel/errors.hpp"
#include "alternans/store/lockstep.hpp"
#include "alternans/store/lookups.hpp"

namespace alternans::store::hdf5 {
namespace {

/// Collective. Has each rank open the file alone, which finds most faults while they can still be
/// reported. Returns how many seconds the ranks may then take to open it together.
double try_opening(const Communicator& ranks, const Path& path) {
  const auto begun = std::chrono::steady_clock::now();
  ranks.collectively([&] {
    require_visible(path);
    const OpenFile trial(path, O_RDWR);
  });
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - begun;
  return 30 + 0.1 * ranks.size() + 100 * taken.count();
}

/// Collective.
herr_t ask_for_mpi_io(hid_t properties, const Communicator& ranks) {
  // Open MPI sets up a shared file pointer, which HDF5 never uses. Its other kinds need file locks,
  // or a semaphore named after the file that a killed job can leave locked for all later ones.
  setenv("OMPI_MCA_sharedfp", "individual", 0);
  // ROMIO's data sieving rewrites other ranks' bytes, under locks that may not hold across hosts.
  MPI_Info hints = MPI_INFO_NULL;
  MPI_Info_create(&hints);
  MPI_Info_set(hints, "romio_ds_write", "disable");
  const herr_t result = H5Pset_fapl_mpio(properties, ranks.handle(), hints);
  MPI_Info_free(&hints);
  return result;
}

/// A local range's values, for as long as this lasts.
class LoadedValues {
 public:
  explicit LoadedValues(const LocalRange& range)
      : loaded_(range.load ? range.load() : std::vector<double>()),
        values_(range.load ? loaded_ : range.values) {}
  LoadedValues(const LoadedValues&) = delete;
  LoadedValues& operator=(const LoadedValues&) = delete;

  const double* data() const { return values_.data(); }

 private:
  std::vector<double> loaded_;
  std::span<const double> values_;
};

void write_local_range(Lockstep& lockstep, const File& file, const LocalRange& range) {
  Id dataset;
  Id transfer;
  Selection selection;
  std::optional<LoadedValues> loaded;
  const double* values = nullptr;
  lockstep.step([&] {
    values = loaded.emplace(range).data();
    dataset = file.object(range.dataset);
    selection = file.select(dataset, range.part);
    transfer = file.own(H5Pcreate(H5P_DATASET_XFER));
    file.checked(H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  });
  lockstep.step([&] { file.write(dataset, selection, values, transfer); });
}

// Each collective call is a step of its own, so no rank enters it unless all of them do.
void write_local_ranges(const Communicator& ranks, const Path& path,
                        const std::vector<LocalRange>& ranges) {
  // A rank that has failed must not meet the others' calls inside HDF5 with its own.
  const Communicator inside = ranks.split(0);
  Lockstep lockstep(ranks, path);
  const double patience = try_opening(ranks, path);
  File file(path);
  Id properties;
  lockstep.step([&] { properties = file.access_properties(); });
  lockstep.step([&] { file.checked(ask_for_mpi_io(properties, inside)); });
  try {
    // Open MPI does not return from an open that fails on only some ranks.
    lockstep.step([&] { file.open_to_write(properties); }, patience);
  } catch (const SystemError&) {
    file.abandon();  // closing it would wait for the ranks that have no file
    throw;
  }
  const auto close = [&] { lockstep.step([&] { file.close(); }); };
  try {
    for (const LocalRange& range : ranges) write_local_range(lockstep, file, range);
    lockstep.step([&] { file.checked(H5Fflush(file.id(), H5F_SCOPE_LOCAL)); });
  } catch (const SystemError&) {
    close();
    throw;
  }
  close();
}

// Open MPI's MPI-IO can fail to write and still report success.
void read_back(const Path& path, const std::vector<LocalRange>& ranges) {
  const File file(path, Access::read);
  for (const LocalRange& range : ranges) {
    const std::vector<double> stored = file.read(file.object(range.dataset), range.part);
    if (!stored.empty() && std::memcmp(stored.data(), LoadedValues(range).data(),
                                       stored.size() * sizeof(double)) != 0) {
      fail_to("write", path, EIO);
    }
  }
}

}  // namespace

void write_together(const Communicator& ranks, const Path& path, Access access,
                    const std::function<void(const File&)>& prepare,
                    const std::vector<LocalRange>& ranges) {
  const bool alone = ranks.size() == 1;
  ranks.on_root([&] {
    File file(path, access);
    prepare(file);
    if (alone) {
      for (const LocalRange& range : ranges) {
        file.write(file.object(range.dataset), range.part, LoadedValues(range).data());
      }
    }
    file.close();
  });
  if (alone || ranges.empty()) return;
  const Path agreed = ranks.broadcast(path);
  write_local_ranges(ranks, agreed, ranges);
  ranks.collectively([&] { read_back(agreed, ranges); });
}

}  // namespace alternans::store::hdf5
