#include "alternans/input/runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "alternans/analysis/pattern.hpp"
#include "alternans/input/limits.hpp"
#include "alternans/input/number_text.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/yaml.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

Path initial_from() {
  return {"initial", "from"};
}

Path after(const Path& path, std::size_t steps) {
  return {path.begin() + static_cast<std::ptrdiff_t>(steps), path.end()};
}

bool belongs_to_no_run(const Path& path) {
  return path[0] == "sweep" || path[0] == "cases" || path[0] == "farm" || path[0] == "tables" ||
         path[0] == "cell_files";
}

void require_key_of_run(const Path& path, const Value& value) {
  if (belongs_to_no_run(path)) {
    value.refuse(fmt::format("`{}` holds for all runs alike. Give it at the top level.", path[0]));
  }
}

/// The steps of `path` that make the longest key of `map`, as one, and then the others. It is
/// empty if there is no such key.
Path through_key_of(const Tree& map, const Path& path) {
  for (Path key = path; !key.empty(); key.pop_back()) {
    if (map.find(to_key(key)) == nullptr) continue;
    Path steps = after(path, key.size());
    steps.insert(steps.begin(), to_key(key));
    return steps;
  }
  return {};
}

/// One number or word cannot be a key's values, so it is meant for a part of them.
Path path_in_sweep(const Tree& sweep, const Path& path, const Tree& value) {
  const Path part = value.is_scalar() ? through_key_of(sweep, path) : Path{};
  return part.empty() && !path.empty() ? Path{to_key(path)} : part;
}

/// The name of a case, and the key that it changes.
Path path_in_cases(const Tree& cases, const Path& path) {
  const Path known = through_key_of(cases, path);
  const Path& steps = known.empty() ? path : known;
  return steps.size() < 2 ? steps : Path{steps[0], to_key(after(steps, 1))};
}

Tree apply(const Tree& root, const Path& path, const Tree& value) {
  // A stored state takes the place of a shape.
  const Tree* start = root.find("initial");
  const bool replaces_shape = path == initial_from() && !value.is_null() && start != nullptr &&
                              start->find("member") == nullptr && start->find("state") == nullptr;
  return assign(replaces_shape ? root.without("initial") : root, path, value);
}

/// `value`, which stands at `path`, with any initial.from in it made absolute.
Tree located(const Path& path, const Tree& value) {
  if (!starts_with(initial_from(), path)) return value;
  const Path rest = after(initial_from(), path.size());
  const Tree* folder = &value;
  for (const std::string& step : rest) folder = folder != nullptr ? folder->find(step) : nullptr;
  if (folder == nullptr || folder->text.empty()) return value;
  return assign(value, rest, Tree::name(locate(*folder).string(), folder->origin));
}

/// Each swept key's column: its last word, unless that could be taken for something else.
std::vector<std::string> label_names(const std::vector<Axis>& axes, const Experiment& first) {
  std::multiset<std::string> taken = {"run",  "stage",  "step",    "beat", "beats",
                                      "cost", "status", "failure", "case"};
  if (first.settings.population) taken.insert("member");
  for (const auto& column : to_row(Pattern{})) taken.insert(column.first);
  for (const ParameterSpec& spec : first.model->parameters) taken.insert(lower_case(spec.name));
  for (const Axis& axis : axes) {
    for (const Path& path : axis.paths) taken.insert(path.back());
  }
  std::vector<std::string> names;
  for (const Axis& axis : axes) {
    for (const Path& path : axis.paths) {
      const bool ends_in_name =
          path.size() > 2 && (path[0] == "population" || path[0] == "initial");
      const bool is_clear = !ends_in_name && taken.count(path.back()) == 1 &&
                            !is_digits(path.back()) &&
                            (first.study == nullptr || path[0] != first.study->name);
      names.push_back(is_clear ? path.back() : to_key(path));
      for (const ParameterSpec& spec : first.model->parameters) {
        const bool is_of_members =
            first.settings.population && first.settings.heterogeneity.contains(spec.name);
        if (path == Path{"parameters", lower_case(spec.name)})
          names.back() = (is_of_members ? "parameters." : "") + spec.name;
        if (to_key(path) == "heterogeneity." + lower_case(spec.name)) names.back() = to_key(path);
      }
    }
  }
  return names;
}

}  // namespace

Runs::Runs(const Tree& root, const Catalog& catalog, bool reads_files, Defaults defaults)
    : catalog_(&catalog),
      defaults_(defaults),
      base_(root.without("cases").without("sweep").without("farm").without("tables").without(
          "cell_files")),
      files_(root),
      tables_(Value{root, ""}["tables"], reads_files),
      cell_files_(Value{root, ""}["cell_files"], reads_files) {
  const Value input{root, ""};
  if (!root.is_map()) {
    input.refuse(
        fmt::format("{} is not an input. Write key: value lines, with a space after each "
                    "colon, starting with one such as 'model: amplitude'.",
                    root.is_null() ? "an empty file" : input.shown()));
  }
  read_cases(input["cases"]);
  read_axes(input["sweep"]);
  read_farm(input["farm"]);
  count();
}

void Runs::read_cases(const Value& cases) {
  cases_.clear();
  for (const auto& [name, parts] : cases.entries()) {
    const auto is_control = [](char letter) { return letter >= 0 && letter < ' '; };
    if (name.empty() || name.size() > limits::name_bytes ||
        std::any_of(name.begin(), name.end(), is_control)) {
      parts.refuse(fmt::format("a case needs a name of 1 to {} characters on one line.",
                               limits::name_bytes));
    }
    std::vector<Change> changes;
    std::set<Path> paths;
    for (const auto& [key, value] : parts.entries()) {
      changes.push_back({parse_path(key, value.tree.origin), value.tree});
      require_key_of_run(changes.back().path, value);
      if (!paths.insert(changes.back().path).second) value.refuse("duplicate key. Keep one.");
    }
    cases_.push_back({name, std::move(changes)});
  }
}

void Runs::read_axes(const Value& sweep) {
  axes_.clear();
  std::vector<Path> swept;
  for (const auto& [key, value] : sweep.entries()) {
    if (value.tree.is_map() && value.tree.find("from") == nullptr &&
        value.tree.find("to") == nullptr) {
      value.refuse(value.shown() +
                   " is not a range. Sweep a full key, as in parameters.r: [1.1, 1.2] or "
                   "parameters.r: {from: 1.1, to: 1.2, count: 5}.");
    }
    axes_.push_back(Axis::read(key, value));
    for (const Path& path : axes_.back().paths) {
      require_key_of_run(path, value);
      if (std::any_of(swept.begin(), swept.end(),
                      [&](const Path& earlier) { return starts_with(earlier, path); })) {
        value.refuse("would undo an earlier key of the sweep. Remove one, or put this one first.");
      }
      swept.push_back(path);
    }
    count();
  }
}

void Runs::read_farm(const Value& farm) {
  Section section(farm, {"ranks_per_run"});
  ranks_per_run_ = static_cast<int>(section.whole("ranks_per_run", 1, 1'000'000, 1));
  farm_ = farm.tree;
}

void Runs::count() {
  size_ = std::max<std::size_t>(cases_.size(), 1);
  for (const Axis& axis : axes_) {
    size_ *= axis.size();
    if (size_ > limits::runs) {
      refuse(axis.origin, "sweep." + axis.key(),
             fmt::format("its {} values make {} runs, past the limit of {}. Use fewer values, or "
                         "split the sweep.",
                         axis.size(), size_, limits::runs));
    }
  }
}

void Runs::override_with(const Change& change) {
  const auto& [path, value] = change;
  const Path rest = after(path, 1);
  if (path[0] == "farm") {
    read_farm({assign(farm_, rest, value), "farm"});
  } else if (path[0] == "sweep") {
    read_axes({assign(sweep_tree(), path_in_sweep(sweep_tree(), rest, value), value), "sweep"});
  } else if (path[0] == "cases") {
    read_cases({assign(cases_tree(), path_in_cases(cases_tree(), rest), value), "cases"});
  } else if (path[0] == "tables" || path[0] == "cell_files") {
    files_ = assign(files_, path, value);
    tables_ = Tables(Value{files_, ""}["tables"], true);
    cell_files_ = CellFiles(Value{files_, ""}["cell_files"], true);
  } else {
    // The base need not have what the key leads through, if each case brings its own.
    bool base_matters = cases_.empty();
    for (Case& each : cases_) {
      std::erase_if(each.changes,
                    [&](const Change& own) { return starts_with(own.path, change.path); });
      const bool replaces_it =
          std::any_of(each.changes.begin(), each.changes.end(),
                      [&](const Change& own) { return starts_with(change.path, own.path); });
      if (replaces_it && !sweeps(path)) each.changes.push_back(change);
      base_matters |= !replaces_it;
    }
    if (base_matters) base_ = apply(base_, path, value);
    for (Axis& axis : axes_) {
      for (std::size_t index = 0; index < axis.paths.size(); ++index) {
        if (axis.paths.size() == 1 && axis.paths[index] == path) {
          axis.values = {{value}};
          axis.range = {};
        } else if (starts_with(path, axis.paths[index]) && path != axis.paths[index]) {
          const std::size_t depth = axis.paths[index].size();
          for (Tree& each : axis.values[index]) each = assign(each, path, value, depth);
        } else if (axis.paths[index] == path) {
          refuse(
              value.origin, to_key(path),
              fmt::format("is swept as '{}'. Set sweep.KEY to other values instead.", axis.key()));
        }
      }
    }
  }
  count();
}

bool Runs::sweeps(const Path& path) const {
  return std::ranges::any_of(axes_, [&](const Axis& axis) {
    return std::ranges::any_of(axis.paths,
                               [&](const Path& swept) { return starts_with(path, swept); });
  });
}

void Runs::use_study(const std::string& name) {
  const auto is_protocol = [](const Path& path) { return path[0] == "protocol"; };
  sets_protocol_aside_ = base_.find("protocol") != nullptr;
  base_ = base_.without("protocol");
  if (base_.find(name) == nullptr) base_ = base_.with(name, Tree::map({}, base_.origin));
  for (Case& each : cases_) {
    sets_protocol_aside_ |= std::erase_if(each.changes, [&](const Change& change) {
                              return is_protocol(change.path);
                            }) > 0;
  }
  std::erase_if(axes_, [&](const Axis& axis) {
    return std::all_of(axis.paths.begin(), axis.paths.end(), is_protocol);
  });
  count();
}

void Runs::locate_initial_states() {
  base_ = located({}, base_);
  for (Case& each : cases_) {
    for (Change& change : each.changes) change.value = located(change.path, change.value);
  }
  for (Axis& axis : axes_) {
    for (std::size_t index = 0; index < axis.paths.size(); ++index) {
      if (!starts_with(initial_from(), axis.paths[index])) continue;
      for (Tree& value : axis.values[index]) value = located(axis.paths[index], value);
      axis.range = {};
    }
  }
}

std::vector<std::size_t> Runs::choices(std::size_t index) const {
  std::vector<std::size_t> chosen(axes_.size() + 1);
  for (std::size_t axis = axes_.size(); axis > 0; --axis) {
    chosen[axis] = index % axes_[axis - 1].size();
    index /= axes_[axis - 1].size();
  }
  chosen[0] = index;
  return chosen;
}

Tree Runs::written() const {
  const Value files{files_, ""};
  return base_.with("cases", cases_tree())
      .with("sweep", sweep_tree())
      .with("farm", farm_)
      .with("tables", files["tables"].tree)
      .with("cell_files", files["cell_files"].tree);
}

Reading Runs::read(std::size_t index) const {
  const std::vector<std::size_t> chosen = choices(index);
  Tree root = base_;
  if (!cases_.empty()) {
    for (const auto& [path, value] : cases_.at(chosen[0]).changes) root = apply(root, path, value);
  }
  for (std::size_t number = 0; number < axes_.size(); ++number) {
    const Axis& axis = axes_[number];
    for (std::size_t key = 0; key < axis.paths.size(); ++key) {
      root = apply(root, axis.paths[key], axis.values[key][chosen[number + 1]]);
    }
  }
  return read(root);
}

Reading Runs::read(const Tree& root) const {
  return read_experiment(root, *catalog_, tables_, cell_files_, defaults_);
}

Row Runs::labels(std::size_t index) const {
  if (label_names_.empty() && !axes_.empty()) label_names_ = label_names(axes_, read(0).experiment);
  const std::vector<std::size_t> chosen = choices(index);
  Row row;
  if (!cases_.empty()) row.emplace_back("case", cases_.at(chosen[0]).name);
  auto name = label_names_.begin();
  for (std::size_t number = 0; number < axes_.size(); ++number) {
    for (const std::vector<Tree>& values : axes_[number].values) {
      const Tree& value = values[chosen[number + 1]];
      if (const auto parsed = parse_number(value.text)) {
        row.emplace_back(*name++, *parsed);
      } else {
        row.emplace_back(*name++, value.is_scalar() ? value.text : to_flow(value));
      }
    }
  }
  return row;
}

Tree Runs::cases_tree() const {
  std::vector<Entry> entries;
  for (const Case& each : cases_) {
    std::vector<Entry> changes;
    changes.reserve(each.changes.size());
    for (const Change& change : each.changes)
      changes.push_back({to_key(change.path), change.value});
    entries.push_back({each.name, Tree::map(std::move(changes))});
  }
  return Tree::map(std::move(entries));
}

Tree Runs::sweep_tree() const {
  std::vector<Entry> entries;
  for (const Axis& axis : axes_) {
    entries.push_back({axis.key(), axis.written()});
    entries.back().value.origin = axis.origin;
  }
  return Tree::map(std::move(entries));
}

}  // namespace alternans::input
