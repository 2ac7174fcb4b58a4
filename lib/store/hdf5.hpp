#pragma once

#include <hdf5.h>

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "alternans/parallel/communicator.hpp"
#include "alternans/store/files.hpp"

/// A thin layer over HDF5, for this folder alone. Failures are SystemErrors.
namespace alternans::store::hdf5 {

/// Owns an identifier of any kind.
class Id {
 public:
  explicit Id(hid_t id) : id_(id) {}
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Id& operator=(Id&&) = delete;
  ~Id();

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

/// Part of a dataset. One with a single axis has only rows.
struct Block {
  std::int64_t first_row = 0;
  std::int64_t rows = 0;
  std::int64_t first_column = 0;
  std::int64_t columns = 1;
};

/// What one rank writes of a dataset that all ranks write together.
struct Share {
  std::string dataset;
  Block block;
  std::span<const double> values;
};

enum class Access { read, write, create };

class File {
 public:
  /// Opens it for this rank alone.
  File(const Path& path, Access access);
  /// Collective. Opens it for writing through MPI-IO.
  File(const Path& path, const Communicator& ranks);

  /// Reports what the destructor would have to swallow. Its objects must be closed already.
  void close();
  hid_t id() const { return id_; }

  /// Passes on the result of an HDF5 call, unless it means failure.
  hid_t checked(hid_t result) const;
  Id own(hid_t result) const { return Id(checked(result)); }

  bool has(const std::string& path) const;
  Id object(const std::string& path) const;
  /// Makes the group, and those above it, if it is missing.
  Id group(const std::string& path) const;
  std::vector<std::string> members(const std::string& group) const;

  /// Its room in the file is allotted at once. With a `chunk`, its first axis can grow.
  Id create_dataset(const std::string& path, hid_t type, const std::vector<hsize_t>& shape,
                    const std::vector<hsize_t>& chunk = {}) const;
  std::vector<hsize_t> shape(hid_t dataset) const;
  void set_rows(hid_t dataset, std::int64_t rows) const;
  void write(hid_t dataset, const Block& block, const double* values,
             hid_t transfer = H5P_DEFAULT) const;
  std::vector<double> read(hid_t dataset, const Block& block) const;

  Id text_type() const;
  void set_attribute(hid_t object, const std::string& name, const std::string& value) const;
  void set_attribute(hid_t object, const std::string& name, double value) const;
  void set_attribute(hid_t object, const std::string& name, std::int64_t value) const;
  std::vector<std::string> attribute_names(hid_t object) const;
  std::string text_attribute(hid_t object, const std::string& name) const;
  double number_attribute(hid_t object, const std::string& name) const;
  std::int64_t integer_attribute(hid_t object, const std::string& name) const;

  /// Sets the root's `format_version`, `version` and `commit`.
  void stamp() const;

 private:
  Id access_properties() const;
  Id open_alone(Access access) const;
  Id open_together(const Communicator& ranks) const;
  std::pair<Id, Id> select(hid_t dataset, const Block& block) const;
  void write_attribute(hid_t object, const std::string& name, hid_t type, const void* value) const;
  void read_attribute(hid_t object, const std::string& name, hid_t type, void* value) const;

  Path path_;
  bool writes_;
  Id id_;
};

/// Collective. The root alone opens the file and lays out its datasets in `prepare`; then all ranks
/// fill them with their `shares`. No rank can thus be left waiting on metadata by another's error.
void write_together(const Communicator& ranks, const Path& path, Access access,
                    const std::function<void(const File&)>& prepare,
                    const std::vector<Share>& shares);

}  // namespace alternans::store::hdf5
