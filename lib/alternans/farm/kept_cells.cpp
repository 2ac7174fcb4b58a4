#include "alternans/farm/kept_cells.hpp"

#include <algorithm>

#include "alternans/store/checksum.hpp"

namespace alternans {

void keep_cell_files(const store::Path& folder, const std::vector<CellFile>& files) {
  for (const CellFile& file : files) {
    const std::optional<std::string> source = store::read_text(file.path);
    if (!source || store::checksum(*source) != file.hash) {
      throw InputError(file.name + " changed while this job was starting. Start it again");
    }
    const store::Path copy = folder / file.kept_name();
    const std::optional<std::string> there = store::read_text(copy);
    if (there == source) continue;
    if (there) {
      throw InputError(copy.string() + " no longer has the hash in its name. Move it away");
    }
    store::replace_text(copy, *source);
  }
}

void remove_other_cell_files(const store::Path& folder, const std::vector<CellFile>& files) {
  for (const store::Path& entry : store::entries_of(folder)) {
    const std::string name = entry.filename();
    if (!name.starts_with("cell-") || !is_regular_file(entry)) continue;
    const CellFile copy{name, entry, store::checksum(store::read_text(entry).value_or(""))};
    const auto is_kept = [&](const CellFile& file) { return file.kept_name() == name; };
    if (copy.kept_name() == name && std::ranges::none_of(files, is_kept)) store::discard(entry);
  }
}

}  // namespace alternans
