#include "alternans/store/xdmf.hpp"

#include <fmt/format.h>

#include <fstream>
#include <iterator>

#include "alternans/store/hdf5.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/reader.hpp"

namespace alternans::store {
namespace {

constexpr std::string_view opening = "<?xml version=\"1.0\"?>\n<!-- Written by alternans. -->\n";

bool is_our_xdmf(const Path& file) {
  std::string start(opening.size(), '\0');
  std::ifstream(file).read(start.data(), std::ssize(start));
  return start == opening;
}

// ParaView would lay a mesh of two dimensions in the plane of y and z, so a sheet is one layer of
// three.
constexpr std::string_view mesh = R"(<Grid GridType="Uniform"><Time Value="{0}"/>
<Topology TopologyType="3DCoRectMesh" Dimensions="{1}"/>
<Geometry GeometryType="ORIGIN_DXDYDZ">
<DataItem Dimensions="3" NumberType="Float" Precision="8" Format="XML">0 0 0</DataItem>
<DataItem Dimensions="3" NumberType="Float" Precision="8" Format="XML">{2} {2} {2}</DataItem>
</Geometry>
)";

constexpr std::string_view attribute = R"(<Attribute Name="{0}" Center="Node">
<DataItem Dimensions="{1}" NumberType="Float" Precision="8" Format="HDF">{2}:/{0}/{3}</DataItem>
</Attribute>
)";

Path frames_of(Path xdmf) {
  return xdmf += ".h5";
}

bool has_our_frames(const Path& file) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return false;
  try {
    return Reader(file).has("frames_of");
  } catch (const SystemError&) {
    return false;
  }
}

// ParaView's Xdmf3 readers skip hyperslabs, so each frame is a virtual dataset, which holds no
// data.
void write_frames(const Path& file, const Grid& grid, const FieldSeries& series,
                  std::int64_t count) {
  constexpr std::int64_t frame_bytes = 1024;
  const auto bytes = frame_bytes * (count + 16) * std::ssize(series.fields);
  const Extents shape = prefixed(count, field_shape(grid));
  Draft draft(file);
  hdf5::File frames(draft.path(), hdf5::Access::create);
  reserve_space(draft.path(), bytes);
  frames.stamp();
  frames.set_attribute(frames.id(), "frames_of", names::results);
  for (const std::string& field : series.fields) {
    const std::string group = "/" + Path(field).filename().string();
    frames.group(group);
    for (std::int64_t row = 0; row < count; ++row) {
      frames.create_view_of_row(fmt::format("{}/{}", group, row),
                                {grid.layers, grid.rows, grid.columns()}, names::results, field,
                                shape, row);
    }
  }
  frames.close();
  finish_file(draft.path());
  draft.commit();
}

}  // namespace

std::optional<Path> write_xdmf(const Path& file, const Grid& grid, const FieldSeries& series) {
  const Path frames = frames_of(file);
  if (is_present(file) && !is_our_xdmf(file)) return file;
  if (is_present(frames) && !has_our_frames(frames)) return frames;
  const Reader reader(file.parent_path() / names::results);
  const std::vector<double> times =
      reader.read(series.times, 0, reader.rows(series.times).value_or(0));
  write_frames(frames, grid, series, std::ssize(times));
  const std::string shape = fmt::format("{} {} {}", grid.layers, grid.rows, grid.columns());
  std::string text(opening);
  text += "<Xdmf Version=\"2.0\"><Domain>\n";
  text += fmt::format("<Grid Name=\"{}\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
                      grid.section());
  for (std::size_t row = 0; row < times.size(); ++row) {
    fmt::format_to(std::back_inserter(text), mesh, times[row], shape, grid.dx);
    for (const std::string& field : series.fields) {
      fmt::format_to(std::back_inserter(text), attribute, Path(field).filename().string(), shape,
                     frames.filename().string(), row);
    }
    text += "</Grid>\n";
  }
  replace_text(file, text + "</Grid>\n</Domain></Xdmf>\n");
  return {};
}

void remove_xdmf(const Path& folder) {
  for (const char* name : {names::records_xdmf, names::snapshots_xdmf}) {
    if (is_our_xdmf(folder / name)) discard(folder / name);
    if (const Path frames = frames_of(folder / name); has_our_frames(frames)) discard(frames);
  }
}

}  // namespace alternans::store
