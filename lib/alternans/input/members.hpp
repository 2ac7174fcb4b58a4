#pragma once

#include <filesystem>
#include <optional>

#include "alternans/input/section.hpp"
#include "alternans/input/tables.hpp"

// The members of a population, as columns: `member` has their numbers, and each other a parameter.

namespace alternans::input {

/// One place from 0 to 1 in each of `count` equal strata, in a random order. It depends on the seed
/// and the name alone, so one more parameter leaves the others as they are.
std::vector<double> latin_column(std::int64_t count, std::uint64_t seed, const std::string& name);

/// Those of the finished population that `from` names: all, or only the kept ones. Throws
/// InputError, also if that leaves none.
Tables::Columns stored_members(const Value& from, bool only_kept);

/// The rows with these numbers, which `wanted` gives, in that order. Throws InputError.
Tables::Columns chosen_members(const Tables::Columns& all, const Value& wanted);

}  // namespace alternans::input
