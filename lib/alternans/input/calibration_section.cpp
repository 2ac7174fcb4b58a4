#include "alternans/input/calibration_section.hpp"

#include "alternans/input/yaml.hpp"

namespace alternans::input {
namespace {

std::vector<double> numbers_in(const Value& list, const Range& range) {
  std::vector<double> numbers;
  for (const Value& item : list.items()) numbers.push_back(item.number(range));
  if (numbers.empty()) list.refuse("has no numbers. Run `alternans reduce` again.");
  return numbers;
}

std::vector<Entry> entries_of(const Parameters& parameters) {
  std::vector<Entry> entries;
  for (const auto& [name, value] : parameters) entries.push_back({name, Tree::number(value)});
  return entries;
}

}  // namespace

Calibration read_calibration(const Value& value) {
  const Section section(value, {"length_unit", "widths", "reference", "points"});
  Calibration calibration;
  calibration.length_unit = section.required("length_unit", "0.35").number(Range::positive());
  calibration.widths =
      numbers_in(section.required("widths", "[0.5, 1]"), Range::between(1e-9, 1e9));
  for (const auto& [name, number] : section["reference"].entries())
    calibration.reference[name] = number.number(Range::finite());
  const Value points = section.required("points", "[{bcl: 370, r: 0.98}]");
  for (const Value& item : points.items()) {
    Calibration::Point& point = calibration.points.emplace_back();
    for (const auto& [name, numbers] : item.entries()) {
      if (calibration.reference.contains(name)) {
        point.at[name] = numbers.number(Range::finite());
      } else {
        point.values[name] = numbers_in(numbers, Range::between(-1e9, 1e9));
      }
    }
    if (point.at.size() != calibration.reference.size())
      item.refuse("must give each parameter of calibration.reference.");
  }
  if (calibration.points.empty()) points.refuse("is empty. Run `alternans reduce` again.");
  return calibration;
}

Tree tree_of(const Calibration& calibration) {
  std::vector<Entry> points;
  for (const auto& [at, values] : calibration.points) {
    std::vector<Entry> entries = entries_of(at);
    for (const auto& [name, numbers] : values)
      entries.push_back(
          {name, numbers.size() == 1 ? Tree::number(numbers[0]) : Tree::numbers(numbers)});
    points.push_back({"", Tree::map(std::move(entries))});
  }
  return Tree::map(
      {{"length_unit", Tree::number(calibration.length_unit), "of the maps' lengths", "cm"},
       {"widths", Tree::numbers(calibration.widths), "of the kernels' terms", "xi"},
       {"reference", Tree::map(entries_of(calibration.reference))},
       {"points", Tree::list(std::move(points))}});
}

std::string to_yaml(const DerivedInput& input) {
  const Tree stage = Tree::map({{"beats", Tree::number(static_cast<double>(input.beats))}});
  return to_yaml(Tree::map({{"model", Tree::name(input.model)},
                            {"cable", Tree::map({{"length", Tree::number(input.grid.length())},
                                                 {"dx", Tree::number(input.grid.dx)}})},
                            {"parameters", Tree::map(entries_of(input.parameters))},
                            {"protocol", Tree::list({{"", stage}})},
                            {"calibration", tree_of(input.calibration)}}));
}

}  // namespace alternans::input
