#include "alternans/model/state.hpp"

#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

template <class Value>
const Value& stored(const std::map<std::string, Value>& entries, const std::string& name) {
  const auto entry = entries.find(name);
  if (entry == entries.end()) throw SystemError("the stored state lacks '" + name + "'");
  return entry->second;
}

}  // namespace

std::vector<double> State::copy_of_field(const std::string& name) const {
  const auto deferred = deferred_fields.find(name);
  return deferred == deferred_fields.end() ? field(name) : deferred->second();
}

const std::vector<double>& State::field(const std::string& name) const {
  return stored(fields, name);
}

const std::vector<double>& State::list(const std::string& name) const {
  return stored(numbers, name);
}

const Table& State::table(const std::string& name) const {
  return stored(tables, name);
}

std::int64_t State::counter(const std::string& name) const {
  return stored(counters, name);
}

std::int64_t State::counter_or(const std::string& name, std::int64_t fallback) const {
  return counters.contains(name) ? counters.at(name) : fallback;
}

void State::add_part(const std::string& prefix, const State& part) {
  const auto add = [&](auto& whole, const auto& entries) {
    for (const auto& [name, value] : entries) whole[prefix + name] = value;
  };
  add(fields, part.fields);
  for (const auto& [name, load] : part.deferred_fields) fields[prefix + name] = load();
  add(numbers, part.numbers);
  add(counters, part.counters);
  add(tables, part.tables);
}

State State::part(const std::string& prefix) const {
  const auto take = [&](const auto& whole) {
    std::remove_cvref_t<decltype(whole)> entries;
    for (auto at = whole.lower_bound(prefix); at != whole.end() && at->first.starts_with(prefix);
         ++at) {
      entries[at->first.substr(prefix.size())] = at->second;
    }
    return entries;
  };
  return {take(fields), take(numbers), take(counters), {}, take(tables)};
}

}  // namespace alternans
