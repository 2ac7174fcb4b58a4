#include "alternans/farm/merge.hpp"

#include <fcntl.h>

#include <algorithm>

#include "alternans/farm/survey.hpp"
#include "alternans/store/csv.hpp"
#include "alternans/store/files.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

using Cells = std::vector<std::string_view>;

/// Puts each new name after the one that it follows in `header`. Returns whether there was any.
bool add_columns(const Cells& header, std::vector<std::string>& columns) {
  const std::size_t known = columns.size();
  auto place = columns.begin();
  for (const std::string_view name : header) {
    const auto found = std::find(columns.begin(), columns.end(), name);
    place = (found != columns.end() ? found : columns.emplace(place, name)) + 1;
  }
  return columns.size() > known;
}

void append_line(const std::vector<std::string>& columns, const Cells& header, const Cells& cells,
                 std::string& text) {
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const bool is_in_place = column < header.size() && header[column] == columns[column];
    const std::size_t at =
        is_in_place ? column
                    : std::find(header.begin(), header.end(), columns[column]) - header.begin();
    if (at < std::min(header.size(), cells.size())) text += cells[at];
    text += ',';
  }
  text.back() = '\n';
}

/// Returns false if columns turned up that the header, already written, lacks.
bool write_rows(const store::Path& folder, std::int64_t runs, std::vector<std::string>& columns,
                const store::OpenFile& file) {
  constexpr std::size_t block = 1 << 16;
  bool has_header = false;
  bool is_consistent = true;
  std::string text;
  for (std::int64_t index = 0; index < runs; ++index) {
    const std::string summary =
        store::read_text(run_folder(folder, index) / store::names::summary).value_or("");
    const std::vector<Cells> lines = store::split_csv(summary);
    if (lines.empty()) continue;
    if (add_columns(lines.front(), columns) && has_header) is_consistent = false;
    if (!has_header) {
      const Cells names(columns.begin(), columns.end());
      append_line(columns, names, names, text);
      has_header = true;
    }
    for (std::size_t line = 1; line < lines.size(); ++line) {
      append_line(columns, lines.front(), lines[line], text);
    }
    if (text.size() >= block) file.write(std::exchange(text, {}));
  }
  file.write(text);
  return is_consistent;
}

}  // namespace

void merge_summaries(const store::Path& folder, std::int64_t runs) {
  std::vector<std::string> columns;
  for (;;) {
    store::Draft draft(folder / store::names::summary);
    const store::OpenFile file(draft.path(), O_WRONLY | O_CREAT | O_EXCL);
    if (!write_rows(folder, runs, columns, file)) continue;
    file.sync();
    if (!columns.empty()) draft.commit();
    return;
  }
}

}  // namespace alternans
