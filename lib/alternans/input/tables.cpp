#include "alternans/input/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "alternans/input/text.hpp"
#include "alternans/input/text_file.hpp"

namespace alternans::input {
namespace {

std::shared_ptr<const Tables::Column> make_column(Profile profile) {
  std::vector<Entry> entries;
  for (int axis = 0; axis < 3; ++axis) {
    if (profile.positions[axis].empty()) continue;
    entries.push_back({axis_names[axis], Tree::numbers(profile.positions[axis])});
  }
  entries.push_back({"values", Tree::numbers(profile.values)});
  return std::make_shared<const Tables::Column>(
      Tables::Column{std::move(profile), Tree::map(std::move(entries))});
}

Profile read_profile(const Value& value) {
  const Section section(value, {"x", "y", "z", "values"});
  const auto numbers = [](const Value& list) {
    std::vector<double> values;
    for (const Value& item : list.items()) values.push_back(item.number(Range::finite()));
    if (values.empty()) list.refuse("is empty. Give a list of numbers.");
    return values;
  };
  Profile profile{numbers(section.required("values", "[1.1, 1.2]"))};
  std::size_t places = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (section.has(axis_names[axis])) profile.positions[axis] = numbers(section[axis_names[axis]]);
    places *= profile.count(axis);
  }
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double>& positions = profile.positions[axis];
    const bool rises =
        std::ranges::adjacent_find(positions, std::greater_equal<>()) == positions.end();
    if (positions.empty() || (rises && places == profile.values.size())) continue;
    const Value given = section[axis_names[axis]];
    given.refuse(given.shown() + " must rise, and have a position for each value.");
  }
  return profile;
}

}  // namespace

std::filesystem::path locate(const Tree& path) {
  std::error_code ignored;
  std::filesystem::path found = path.text;
  if (path.origin.source && std::filesystem::exists(path.origin.source->folder / found, ignored)) {
    found = path.origin.source->folder / found;
  }
  found = std::filesystem::absolute(found);
  std::error_code error;
  const std::filesystem::path canonical = std::filesystem::weakly_canonical(found, error);
  if (!error) found = canonical;
  return found.has_filename() ? found : found.parent_path();
}

Tables::Tables(const Value& section, bool reads_files) : reads_files_(reads_files) {
  for (const auto& [file, columns] : section.entries()) {
    for (const auto& [name, column] : columns.entries()) {
      known_[file][lower_case(name)] = make_column(read_profile(column));
    }
  }
}

std::string Tables::text_of(const Value& file) const {
  const std::filesystem::path path = reads_files_ ? locate(file.tree) : "";
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) {
    file.refuse(
        fmt::format("there is no file {}. Give its path from the input's folder or from "
                    "the working directory.",
                    file.shown()));
  }
  return decode(read_file(path), std::string(trim(file.text())));
}

std::shared_ptr<const Tables::Column> Tables::column(const Value& file,
                                                     const ColumnChoice& choice) {
  const std::string name(trim(file.text()));
  const std::string heading = lower_case(trim(choice.name));
  if (!known_.contains(name) || !known_[name].contains(heading))
    known_[name][heading] = make_column(read_csv(text_of(file), name, choice));
  return used_[name][heading] = known_[name][heading];
}

Tables::Columns Tables::columns(const std::string& table, const std::vector<std::string>& names,
                                const std::function<Columns()>& read) {
  if (!known_.contains(table)) {
    for (auto& [name, values] : read())
      known_[table][lower_case(name)] = make_column({std::move(values)});
  }
  Columns found;
  for (const std::string& name : names) {
    const auto column = known_[table].find(lower_case(name));
    if (column != known_[table].end())
      found[name] = (used_[table][column->first] = column->second)->profile.values;
  }
  return found;
}

Tree Tables::take_used() {
  return to_tree(std::exchange(used_, {}));
}

Tree Tables::all() const {
  return to_tree(known_);
}

Tree Tables::to_tree(const Files& files) {
  std::vector<Entry> entries;
  for (const auto& [file, columns] : files) {
    std::vector<Entry> named;
    named.reserve(columns.size());
    for (const auto& [name, column] : columns) named.push_back({name, column->resolved});
    entries.push_back({file, Tree::map(std::move(named))});
  }
  return entries.empty() ? Tree{} : Tree::map(std::move(entries));
}

}  // namespace alternans::input
