#pragma once

#include <hdf5.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "alternans/store/files.hpp"
#include "alternans/store/hyperslab.hpp"

/// A thin layer over HDF5, for this folder alone. Failures are SystemErrors.
namespace alternans::store::hdf5 {

/// Owns an identifier of any kind.
class Id {
 public:
  Id() = default;
  explicit Id(hid_t id) : id_(id) {}
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Id();

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// A hyperslab as HDF5 takes it.
struct Selection {
  Id in_memory;
  Id in_file;
};

enum class Access { read, write, create };

class File {
 public:
  /// Opens it for this rank alone. Throws LockedFile if a lock is in the way.
  File(const Path& path, Access access);
  /// Names a file for open_to_write().
  explicit File(Path path) : path_(std::move(path)), writes_(true) {}

  Id access_properties() const;
  /// Collective if the `properties` ask for MPI-IO.
  void open_to_write(hid_t properties);

  /// Reports what the destructor would have to swallow. Its objects must be closed already.
  void close();
  /// Leaves it open for good.
  void abandon() { id_.release(); }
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
  Id create_dataset(const std::string& path, hid_t type, const Extents& shape,
                    const Extents& chunk = {}) const;
  /// Makes a virtual dataset, which shows one row of the dataset `source` of the file `beside`
  /// this, in a `shape` of its own.
  void create_view_of_row(const std::string& path, const Extents& shape, const std::string& beside,
                          const std::string& source, const Extents& source_shape,
                          std::int64_t row) const;
  Extents shape(hid_t dataset) const;
  void set_rows(hid_t dataset, std::int64_t rows) const;
  Selection select(hid_t dataset, const Hyperslab& part) const;
  void write(hid_t dataset, const Selection& selection, const double* values, hid_t transfer) const;
  void write(hid_t dataset, const Hyperslab& part, const double* values) const;
  std::vector<double> read(hid_t dataset, const Hyperslab& part) const;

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
  Id space(const Extents& shape) const;
  Id selected(Id space, const Hyperslab& part) const;
  Id open_alone(Access access) const;
  void write_attribute(hid_t object, const std::string& name, hid_t type, const void* value) const;
  void read_attribute(hid_t object, const std::string& name, hid_t type, void* value) const;

  Path path_;
  bool writes_;
  Id id_;
};

}  // namespace alternans::store::hdf5
