#include "alternans/store/reader.hpp"

#include "alternans/parallel/errors.hpp"
#include "alternans/store/hdf5.hpp"

namespace alternans::store {

Reader::Reader(const Path& path) : file_(std::make_unique<hdf5::File>(path, hdf5::Access::read)) {
  require_known_format(file_->integer_attribute(file_->id(), "format_version"), path);
}

Reader::~Reader() = default;

bool Reader::has(const std::string& name) const {
  return file_->checked(H5Aexists(file_->id(), name.c_str())) > 0;
}

std::string Reader::text(const std::string& name) const {
  return file_->text_attribute(file_->id(), name);
}

double Reader::number(const std::string& name) const {
  return file_->number_attribute(file_->id(), name);
}

std::optional<std::int64_t> Reader::rows(const std::string& dataset) const {
  if (!file_->has(dataset)) return std::nullopt;
  return file_->shape(file_->object(dataset)).front();
}

std::vector<double> Reader::read(const std::string& dataset, std::int64_t first_row,
                                 std::int64_t rows) const {
  const hdf5::Id data = file_->object(dataset);
  Hyperslab part = Hyperslab::whole(file_->shape(data));
  part.start.front() = first_row;
  part.count.front() = rows;
  return file_->read(data, part);
}

std::vector<std::string> Reader::datasets(const std::string& group) const {
  std::vector<std::string> paths;
  for (const std::string& member : file_->members(group)) {
    const std::string path = (Path(group) / member).string();
    if (H5Iget_type(file_->object(path)) == H5I_DATASET) {
      paths.push_back(path);
    } else {
      const std::vector<std::string> below = datasets(path);
      paths.insert(paths.end(), below.begin(), below.end());
    }
  }
  return paths;
}

std::optional<std::string> stored_input(const Path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return std::nullopt;
  try {
    return Reader(path).text("input");
  } catch (const LockedFile&) {
    throw;
  } catch (const SystemError&) {
    return std::nullopt;
  }
}

}  // namespace alternans::store
