#include "alternans/store/layout.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <cmath>

#include "alternans/store/hdf5.hpp"

namespace alternans::store {
namespace {

using hdf5::File;
using hdf5::Id;

constexpr std::int64_t values_in_chunk = 1 << 15;

void set_attributes(const File& file, hid_t object, const Row& attributes) {
  for (const auto& attribute : attributes) {
    std::visit([&](const auto& value) { file.set_attribute(object, attribute.first, value); },
               attribute.second);
  }
}

hid_t number_type(const Variable& variable) {
  return variable.is_integer ? H5T_STD_I64LE : H5T_IEEE_F64LE;
}

Id create(const File& file, const Constant& constant) {
  const Extents& shape = constant.shape;
  if (!constant.text.empty()) {
    const Id type = file.text_type();
    Id dataset = file.create_dataset(constant.variable.path, type, shape);
    std::vector<const char*> texts;
    texts.reserve(constant.text.size());
    for (const std::string& text : constant.text) texts.push_back(text.c_str());
    file.checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, texts.data()));
    return dataset;
  }
  Id dataset = file.create_dataset(constant.variable.path, number_type(constant.variable), shape);
  const Hyperslab row = Hyperslab::whole({shape.begin() + 1, shape.end()});
  const std::int64_t in_row = product(row.count);
  const std::int64_t at_once = std::max<std::int64_t>(1, values_in_chunk / in_row);
  for (std::int64_t first = 0; first < shape.front(); first += at_once) {
    const std::int64_t rows = std::min(at_once, shape.front() - first);
    std::vector<double> values(rows * in_row);
    for (std::int64_t i = 0; i < rows * in_row; ++i)
      values[i] = constant.number(first * in_row + i);
    file.write(dataset, row.in_rows(first, rows), values.data());
  }
  return dataset;
}

Id create(const File& file, const Series& series) {
  return file.create_dataset(series.variable.path, number_type(series.variable),
                             prefixed(0, series.shares.shape),
                             prefixed(series.chunk_rows(), series.chunk_of_row()));
}

void describe(const File& file, hid_t dataset, const Variable& variable, const Layout& layout) {
  file.set_attribute(dataset, "units", variable.units);
  file.set_attribute(dataset, "long_name", variable.meaning);
  set_attributes(file, dataset, variable.attributes);
  for (unsigned axis = 0; axis < variable.axes.size(); ++axis) {
    file.checked(H5DSset_label(dataset, axis, variable.axes[axis].c_str()));
  }
  if (layout.scales.at(variable.axes.front()) == variable.path) {
    file.checked(H5DSset_scale(dataset, Path(variable.path).filename().c_str()));
  }
}

}  // namespace

Extents Series::chunk_of_row() const {
  Extents chunk = shares.shape;
  const std::int64_t pieces = (product(chunk) + values_in_chunk - 1) / values_in_chunk;
  if (!chunk.empty()) chunk.front() = (chunk.front() + pieces - 1) / pieces;
  return chunk;
}

std::int64_t Series::room_of_row() const {
  const Extents chunk = chunk_of_row();
  const std::int64_t values = product(chunk);
  return (product(shares.shape) + values - 1) / values * values;
}

// No larger than a short run needs, and not so small that an extended one would crawl.
std::int64_t Series::chunk_rows() const {
  const std::int64_t values = product(chunk_of_row());
  return std::clamp(expected_rows, std::max<std::int64_t>(1, 32 / values),
                    std::clamp<std::int64_t>(values_in_chunk / values, 1, 1024));
}

void apply_layout(const File& file, const Layout& layout) {
  file.stamp();
  for (const auto& [group, attributes] : layout.attributes) {
    set_attributes(file, file.group(group), attributes);
  }
  std::vector<std::pair<const Variable*, Id>> created;
  const auto create_missing = [&](const auto& datasets) {
    for (const auto& dataset : datasets) {
      if (file.has(dataset.variable.path)) continue;
      created.emplace_back(&dataset.variable, create(file, dataset));
      describe(file, created.back().second, dataset.variable, layout);
    }
  };
  create_missing(layout.constants);
  create_missing(layout.series);
  for (const auto& [variable, dataset] : created) {
    for (unsigned axis = 0; axis < variable->axes.size(); ++axis) {
      const std::string& scale = layout.scales.at(variable->axes[axis]);
      if (scale != variable->path)
        file.checked(H5DSattach_scale(dataset, file.object(scale), axis));
    }
  }
}

std::int64_t layout_bytes(const Layout& layout) {
  constexpr std::int64_t per_dataset = 4096;
  constexpr std::int64_t per_text = 256;
  std::int64_t bytes = per_dataset * (8 + std::ssize(layout.constants) + std::ssize(layout.series));
  for (const auto& group : layout.attributes) {
    for (const auto& attribute : group.second) {
      const auto* text = std::get_if<std::string>(&attribute.second);
      bytes += per_text + (text != nullptr ? std::ssize(*text) : 0);
    }
  }
  for (const Constant& constant : layout.constants) {
    bytes += 8 * product(constant.shape);
    for (const std::string& text : constant.text) bytes += per_text + std::ssize(text);
  }
  return bytes;
}

double data_bytes(const Layout& layout, const std::map<std::string, double>& rows) {
  double values = 0;
  for (const Constant& constant : layout.constants)
    values += static_cast<double>(product(constant.shape));
  for (const Series& series : layout.series) {
    const auto chunk = static_cast<double>(series.chunk_rows());
    values += std::ceil(rows.at(series.variable.axes.front()) / chunk) * chunk *
              static_cast<double>(series.room_of_row());
  }
  return sizeof(double) * values;
}

}  // namespace alternans::store
