#include "alternans/farm/merge.hpp"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "alternans/store/csv.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

using Cells = std::vector<std::string_view>;

/// Puts each new name after the one that it follows in `header`.
void add_columns(const Cells& header, std::vector<std::string>& columns) {
  auto place = columns.begin();
  for (const std::string_view name : header) {
    const auto found = std::find(columns.begin(), columns.end(), name);
    place = (found != columns.end() ? found : columns.emplace(place, name)) + 1;
  }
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

}  // namespace

SummaryMerger::SummaryMerger(const store::Path& folder) : target_(folder / store::names::summary) {}

void SummaryMerger::begin() {
  const store::OpenFile empty(draft_.emplace(target_).path(), O_WRONLY | O_CREAT | O_EXCL);
  unwritten_.clear();
  columns_in_header_ = 0;
}

void SummaryMerger::add(const std::string& summary) {
  const std::vector<Cells> lines = store::split_csv(summary);
  if (lines.empty()) return;
  add_columns(lines.front(), columns_);
  if (columns_in_header_ == 0) {
    const Cells names(columns_.begin(), columns_.end());
    append_line(columns_, names, names, unwritten_);
    columns_in_header_ = columns_.size();
  }
  for (std::size_t line = 1; line < lines.size(); ++line) {
    append_line(columns_, lines.front(), lines[line], unwritten_);
  }
  constexpr std::size_t block = 1 << 16;
  if (unwritten_.size() < block) return;
  store::append_text(draft_.value().path(), std::exchange(unwritten_, {}), store::Durable::no);
}

bool SummaryMerger::commit() {
  if (columns_in_header_ == 0) return true;
  if (columns_in_header_ < columns_.size()) return false;
  store::append_text(draft_.value().path(), unwritten_, store::Durable::yes);
  draft_.value().commit();
  return true;
}

}  // namespace alternans
