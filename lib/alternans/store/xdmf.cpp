#include "alternans/store/xdmf.hpp"

#include <fmt/format.h>

#include <fstream>
#include <iterator>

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

// ParaView would lay a mesh of two dimensions in the plane of y and z, so this is one layer of
// three.
constexpr std::string_view mesh = R"(<Grid GridType="Uniform"><Time Value="{0}"/>
<Topology TopologyType="3DCoRectMesh" Dimensions="1 {1}"/>
<Geometry GeometryType="ORIGIN_DXDYDZ">
<DataItem Dimensions="3" NumberType="Float" Precision="8" Format="XML">0 0 0</DataItem>
<DataItem Dimensions="3" NumberType="Float" Precision="8" Format="XML">{2} {2} {2}</DataItem>
</Geometry>
)";

constexpr std::string_view attribute = R"(<Attribute Name="{0}" Center="Node">
<DataItem ItemType="HyperSlab" Dimensions="1 {1}" NumberType="Float" Precision="8">
<DataItem Dimensions="3 3" NumberType="Int" Format="XML">{2} 0 0 1 1 1 1 {1}</DataItem>
<DataItem Dimensions="{3} {1}" NumberType="Float" Precision="8" Format="HDF">{4}:{5}</DataItem>
</DataItem></Attribute>
)";

}  // namespace

bool write_xdmf(const Path& file, const Grid& grid, const SheetSeries& series) {
  if (is_present(file) && !is_our_xdmf(file)) return false;
  const Reader reader(file.parent_path() / names::results);
  const std::vector<double> times =
      reader.read(series.times, 0, reader.rows(series.times).value_or(0));
  const std::string shape = fmt::format("{} {}", grid.rows, grid.columns());
  std::string text(opening);
  text += "<Xdmf Version=\"2.0\"><Domain>\n";
  text += "<Grid Name=\"sheet\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
  for (std::size_t row = 0; row < times.size(); ++row) {
    fmt::format_to(std::back_inserter(text), mesh, times[row], shape, grid.dx);
    for (const std::string& field : series.fields) {
      fmt::format_to(std::back_inserter(text), attribute, Path(field).filename().string(), shape,
                     row, times.size(), names::results, field);
    }
    text += "</Grid>\n";
  }
  replace_text(file, text + "</Grid>\n</Domain></Xdmf>\n");
  return true;
}

void remove_xdmf(const Path& folder) {
  for (const char* name : {names::records_xdmf, names::snapshots_xdmf}) {
    if (is_our_xdmf(folder / name)) discard(folder / name);
  }
}

}  // namespace alternans::store
