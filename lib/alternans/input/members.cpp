#include "alternans/input/members.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/philox.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/reader.hpp"
#include "alternans/store/run_status.hpp"

namespace alternans::input {
namespace {

Tables::Columns rows_of(const Tables::Columns& all, const std::vector<std::size_t>& rows) {
  Tables::Columns chosen;
  for (const auto& [name, values] : all) {
    for (const std::size_t row : rows) chosen[name].push_back(values[row]);
  }
  return chosen;
}

}  // namespace

// McKay, Beckman and Conover (1979), Technometrics 21, 239. The order is a shuffle of Fisher and
// Yates with our own generator, since that of the standard library differs between its releases.
std::vector<double> latin_column(std::int64_t count, std::uint64_t seed, const std::string& name) {
  const std::uint64_t stream = stream_of(name);
  std::vector<double> places(count);
  for (std::uint64_t k = 0; k < places.size(); ++k) {
    const auto bits = philox({k, stream}, seed);
    places[k] = (static_cast<double>(k) + uniform_deviate(bits[0])) / static_cast<double>(count);
    std::swap(places[k], places[bits[1] % (k + 1)]);
  }
  return places;
}

Tables::Columns stored_members(const Value& from, bool only_kept) {
  const std::filesystem::path folder = from.text();
  const auto status = store::read_status(folder);
  if (!status || status->state != store::RunState::finished) {
    from.refuse(
        fmt::format("{} is no finished run. Name the folder of a population, or in a sweep that of "
                    "one run, such as runs/0000.",
                    folder.string()));
  }
  const store::Reader results(folder / store::names::results);
  const std::int64_t count = results.rows("/member").value_or(0);
  if (count == 0)
    from.refuse(fmt::format("{} is no population, and so has no members.", folder.string()));

  Tables::Columns all{{"member", results.read("/member", 0, count)}};
  for (const std::filesystem::path path : results.datasets()) {
    if (path.filename() == "profile")
      all[path.parent_path().filename()] = results.read(path, 0, count);
  }
  if (!only_kept) return all;

  // With no calibration, all that have not failed are kept.
  const bool is_calibrated = results.rows("/kept").has_value();
  const std::vector<double> marks = results.read(is_calibrated ? "/kept" : "/failure_code",
                                                 results.rows("/beat").value_or(0) - 1, 1);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < marks.size(); ++row) {
    if ((marks[row] != 0) == is_calibrated) rows.push_back(row);
  }
  if (rows.empty()) {
    from.refuse(
        fmt::format("{} has kept none of its {} members. Its summary.csv says why. Widen its "
                    "population.keep, or list some in population.members.",
                    folder.string(), count));
  }
  return rows_of(all, rows);
}

Tables::Columns chosen_members(const Tables::Columns& all, const Value& wanted) {
  std::map<double, std::size_t> row_of;
  for (const double member : all.at("member")) row_of.emplace(member, row_of.size());
  std::vector<std::size_t> rows;
  for (const Value& item : wanted.items()) {
    const auto found = row_of.find(item.number(Range::non_negative()));
    if (found == row_of.end())
      item.refuse(item.shown() + " is no member of initial.from. Its summary.csv lists them.");
    rows.push_back(found->second);
  }
  if (rows.empty()) wanted.refuse("is an empty list. Give the numbers of some members.");
  return rows_of(all, rows);
}

}  // namespace alternans::input
