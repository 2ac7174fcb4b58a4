#include "alternans/store/hdf5.hpp"

#include <fmt/format.h>

#include <limits>

#include "alternans/parallel/errors.hpp"
#include "alternans/store/version.hpp"

namespace alternans::store::hdf5 {
namespace {

/// The innermost entry of the error stack, which is the one that names the cause.
std::string innermost_error() {
  std::string entry = "unknown HDF5 error";
  const auto take_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_first, &entry);
  return entry;
}

/// A failed system call comes with a dump of its arguments, which this leaves out.
std::string cause_in(std::string entry) {
  const std::string marker = "error message = '";
  const std::size_t at = entry.find(marker);
  if (at == std::string::npos) return entry;
  entry.erase(0, at + marker.size());
  return entry.substr(0, entry.find('\''));
}

// The error codes for these differ among releases of HDF5, and the words do not.
void throw_if_locked(const std::string& entry, const Path& path) {
  if (entry.starts_with("file is already open for")) {
    throw LockedFile(
        fmt::format("{0} is locked: another program has it open for writing. Close it there. If "
                    "that program has crashed, run 'h5clear -s {0}'",
                    path.string()));
  }
  if (!entry.starts_with("unable to lock") && !entry.starts_with("unable to flock")) return;
  const bool is_held = entry.find(fmt::format("errno = {},", EWOULDBLOCK)) != std::string::npos;
  throw LockedFile(fmt::format(
      "{} {} HDF5_USE_FILE_LOCKING=FALSE, which is safe for this program's files", path.string(),
      is_held ? "is locked by another program. Close it there, or set"
              : fmt::format("cannot be locked on its file system ({}). Set", cause_in(entry))));
}

std::vector<hsize_t> sizes(const Extents& extents) {
  return {extents.begin(), extents.end()};
}

template <class Info>
herr_t collect_name(hid_t /*parent*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

}  // namespace

Id::~Id() {
  if (id_ >= 0) H5Idec_ref(id_);
}

File::File(const Path& path, Access access)
    : path_(path), writes_(access != Access::read), id_(open_alone(access)) {}

Id File::access_properties() const {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Id properties = own(H5Pcreate(H5P_FILE_ACCESS));
  // The 1.10 format has checksums on its metadata, and appends a chunk in constant time.
  checked(H5Pset_libver_bounds(properties, H5F_LIBVER_V110, H5F_LIBVER_V110));
  // HDF5's own locks fail on Lustre and NFS, and no file is written under a name that others read.
  checked(H5Pset_file_locking(properties, false, true));
  checked(H5Pset_cache(properties, 0, 1, 0, 1));
  return properties;
}

Id File::open_alone(Access access) const {
  const Id properties = access_properties();
  if (access == Access::create) {
    return own(H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, properties));
  }
  return own(H5Fopen(path_.c_str(), writes_ ? H5F_ACC_RDWR : H5F_ACC_RDONLY, properties));
}

void File::open_to_write(hid_t properties) {
  id_ = own(H5Fopen(path_.c_str(), H5F_ACC_RDWR, properties));
}

void File::close() {
  checked(H5Fclose(id_.release()));
}

hid_t File::checked(hid_t result) const {
  if (result >= 0) return result;
  const std::string entry = innermost_error();
  throw_if_locked(entry, path_);
  throw SystemError(
      fmt::format("cannot {} {}: {}", writes_ ? "write" : "read", path_.string(), cause_in(entry)));
}

bool File::has(const std::string& path) const {
  for (std::size_t end = path.find('/', 1);; end = path.find('/', end + 1)) {
    if (checked(H5Lexists(id_, path.substr(0, end).c_str(), H5P_DEFAULT)) == 0) return false;
    if (end == std::string::npos) return true;
  }
}

Id File::object(const std::string& path) const {
  return own(H5Oopen(id_, path.c_str(), H5P_DEFAULT));
}

Id File::group(const std::string& path) const {
  if (path == "/" || has(path)) return object(path);
  const Id links = own(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_create_intermediate_group(links, 1));
  return own(H5Gcreate2(id_, path.c_str(), links, H5P_DEFAULT, H5P_DEFAULT));
}

std::vector<std::string> File::members(const std::string& group) const {
  std::vector<std::string> names;
  checked(H5Literate(object(group), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name<H5L_info_t>,
                     &names));
  return names;
}

Id File::space(const Extents& shape) const {
  return own(H5Screate_simple(static_cast<int>(shape.size()), sizes(shape).data(), nullptr));
}

Id File::selected(Id space, const Hyperslab& part) const {
  if (H5Sget_simple_extent_ndims(space) != std::ssize(part.count)) {
    throw SystemError(fmt::format("{} holds a dataset of the wrong shape", path_.string()));
  }
  checked(product(part.count) == 0
              ? H5Sselect_none(space)
              : H5Sselect_hyperslab(space, H5S_SELECT_SET, sizes(part.start).data(), nullptr,
                                    sizes(part.count).data(), nullptr));
  return space;
}

Id File::create_dataset(const std::string& path, hid_t type, const Extents& shape,
                        const Extents& chunk) const {
  const int axes = static_cast<int>(shape.size());
  const Id links = own(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_create_intermediate_group(links, 1));
  const Id properties = own(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_obj_track_times(properties, false));
  checked(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
  if (H5Tget_class(type) != H5T_STRING) checked(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  std::vector<hsize_t> limit = sizes(shape);
  if (!chunk.empty()) {
    checked(H5Pset_chunk(properties, axes, sizes(chunk).data()));
    limit.front() = H5S_UNLIMITED;
  }
  const Id space = own(H5Screate_simple(axes, sizes(shape).data(), limit.data()));
  return own(H5Dcreate2(id_, path.c_str(), type, space, links, properties, H5P_DEFAULT));
}

void File::create_view_of_row(const std::string& path, const Extents& shape,
                              const std::string& beside, const std::string& source,
                              const Extents& source_shape, std::int64_t row) const {
  Hyperslab part = Hyperslab::whole(source_shape);
  part.start.front() = row;
  part.count.front() = 1;
  const Id shown = selected(space(source_shape), part);
  const Id view = space(shape);
  const Id properties = own(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_obj_track_times(properties, false));
  const double missing = std::numeric_limits<double>::quiet_NaN();  // if that file is
  checked(H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &missing));
  checked(H5Pset_virtual(properties, view, beside.c_str(), source.c_str(), shown));
  own(H5Dcreate2(id_, path.c_str(), H5T_IEEE_F64LE, view, H5P_DEFAULT, properties, H5P_DEFAULT));
}

Extents File::shape(hid_t dataset) const {
  const Id space = own(H5Dget_space(dataset));
  std::vector<hsize_t> extents(checked(H5Sget_simple_extent_ndims(space)));
  checked(H5Sget_simple_extent_dims(space, extents.data(), nullptr));
  if (extents.empty()) {
    throw SystemError(fmt::format("{} holds a dataset of the wrong shape", path_.string()));
  }
  return {extents.begin(), extents.end()};
}

void File::set_rows(hid_t dataset, std::int64_t rows) const {
  std::vector<hsize_t> extents = sizes(shape(dataset));
  if (extents.front() == static_cast<hsize_t>(rows)) return;
  extents.front() = rows;
  checked(H5Dset_extent(dataset, extents.data()));
}

Selection File::select(hid_t dataset, const Hyperslab& part) const {
  return {selected(space(part.count), Hyperslab::whole(part.count)),
          selected(own(H5Dget_space(dataset)), part)};
}

void File::write(hid_t dataset, const Selection& selection, const double* values,
                 hid_t transfer) const {
  const double nothing = 0;
  checked(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, selection.in_memory, selection.in_file, transfer,
                   values != nullptr ? values : &nothing));
}

void File::write(hid_t dataset, const Hyperslab& part, const double* values) const {
  write(dataset, select(dataset, part), values, H5P_DEFAULT);
}

std::vector<double> File::read(hid_t dataset, const Hyperslab& part) const {
  std::vector<double> values(product(part.count));
  if (values.empty()) return values;
  const auto [in_memory, in_file] = select(dataset, part);
  checked(H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values.data()));
  return values;
}

Id File::text_type() const {
  Id type = own(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void File::write_attribute(hid_t object, const std::string& name, hid_t type,
                           const void* value) const {
  if (checked(H5Aexists(object, name.c_str())) > 0) checked(H5Adelete(object, name.c_str()));
  const Id space = own(H5Screate(H5S_SCALAR));
  const Id attribute = own(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, value));
}

void File::set_attribute(hid_t object, const std::string& name, const std::string& value) const {
  const char* text = value.c_str();
  write_attribute(object, name, text_type(), static_cast<const void*>(&text));
}

void File::set_attribute(hid_t object, const std::string& name, double value) const {
  write_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
}

void File::set_attribute(hid_t object, const std::string& name, std::int64_t value) const {
  write_attribute(object, name, H5T_NATIVE_INT64, &value);
}

std::vector<std::string> File::attribute_names(hid_t object) const {
  std::vector<std::string> names;
  checked(
      H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name<H5A_info_t>, &names));
  return names;
}

void File::read_attribute(hid_t object, const std::string& name, hid_t type, void* value) const {
  const Id attribute = own(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(own(H5Aget_space(attribute))) != 1) {
    throw SystemError(fmt::format("{} holds a list as its '{}'", path_.string(), name));
  }
  checked(H5Aread(attribute, type, value));
}

std::string File::text_attribute(hid_t object, const std::string& name) const {
  char* text = nullptr;
  read_attribute(object, name, text_type(), static_cast<void*>(&text));
  std::string value = text != nullptr ? text : "";
  H5free_memory(text);
  return value;
}

double File::number_attribute(hid_t object, const std::string& name) const {
  double value = 0;
  read_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
  return value;
}

std::int64_t File::integer_attribute(hid_t object, const std::string& name) const {
  std::int64_t value = 0;
  read_attribute(object, name, H5T_NATIVE_INT64, &value);
  return value;
}

void File::stamp() const {
  set_attribute(id_, "format_version", std::int64_t{format_version});
  set_attribute(id_, "version", version());
  set_attribute(id_, "commit", commit());
}

}  // namespace alternans::store::hdf5
