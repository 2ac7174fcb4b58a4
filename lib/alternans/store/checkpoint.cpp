#include "alternans/store/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <memory>
#include <optional>

#include "alternans/parallel/errors.hpp"
#include "alternans/store/checksum.hpp"
#include "alternans/store/collective_write.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/reader.hpp"

// A state is a group: its counters are attributes, with its `fields`, `numbers` and any
// `deferred_fields` and `tables` in subgroups.

namespace alternans::store {
namespace {

std::int64_t bytes_of(const State& state, const Grid& grid) {
  constexpr std::int64_t per_entry = 1024;
  std::int64_t bytes = per_entry * (8 + std::ssize(state.counters));
  bytes += (std::ssize(state.fields) + std::ssize(state.deferred_fields)) *
           (per_entry + 8 * grid.points);
  for (const auto& list : state.numbers) bytes += per_entry + 8 * std::ssize(list.second);
  for (const auto& [name, table] : state.tables) bytes += per_entry + 8 * table.rows * table.width;
  return bytes;
}

Hyperslab own_rows(const Table& table, const Communicator& ranks) {
  const EvenShares shares{table.rows, ranks.size()};
  return {{shares.first_of(ranks.rank()), 0}, {shares.count_of(ranks.rank()), table.width}};
}

void lay_out(const hdf5::File& file, const std::string& name, const State& state,
             const Grid& grid) {
  const hdf5::Id group = file.group(name);
  for (const auto& [counter, value] : state.counters) file.set_attribute(group, counter, value);
  const auto lay_out_fields = [&](const std::string& folder, const auto& fields) {
    file.group(folder);
    for (const auto& field : fields) {
      file.create_dataset(folder + "/" + field.first, H5T_IEEE_F64LE, field_shape(grid));
    }
  };
  lay_out_fields(name + "/fields", state.fields);
  if (!state.deferred_fields.empty())
    lay_out_fields(name + "/deferred_fields", state.deferred_fields);
  if (!state.tables.empty()) file.group(name + "/tables");
  for (const auto& [title, table] : state.tables) {
    file.create_dataset(fmt::format("{}/tables/{}", name, title), H5T_IEEE_F64LE,
                        {table.rows, table.width});
  }
  const std::string numbers = name + "/numbers/";
  file.group(name + "/numbers");
  for (const auto& [list, values] : state.numbers) {
    const hdf5::Id dataset =
        file.create_dataset(numbers + list, H5T_IEEE_F64LE, {std::ssize(values)});
    if (!values.empty()) file.write(dataset, {{0}, {std::ssize(values)}}, values.data());
  }
}

void add_local_ranges(const std::string& name, const State& state, const Domain& domain,
                      std::vector<hdf5::LocalRange>& ranges) {
  for (const auto& [field, values] : state.fields) {
    if (std::ssize(values) != domain.local_points()) {
      throw SystemError(fmt::format("the state's '{}' does not fit the grid", field));
    }
    ranges.push_back({fmt::format("{}/fields/{}", name, field), own_part(domain), values});
  }
  for (const auto& [field, load] : state.deferred_fields) {
    ranges.push_back(
        {fmt::format("{}/deferred_fields/{}", name, field), own_part(domain), {}, load});
  }
  for (const auto& [title, table] : state.tables) {
    ranges.push_back(
        {fmt::format("{}/tables/{}", name, title), own_rows(table, domain.ranks()), table.share});
  }
}

/// A checkpoint that stays open, under a name of its own, while a state may still read from it.
struct OpenCheckpoint {
  std::optional<Alias> alias;
  std::optional<hdf5::File> file;
};

State read_state(const hdf5::File& file, const std::shared_ptr<OpenCheckpoint>& owner,
                 const std::string& name, const Domain& domain) {
  State state;
  const Hyperslab local = own_part(domain);
  const hdf5::Id group = file.object(name);
  for (const std::string& counter : file.attribute_names(group)) {
    state.counters[counter] = file.integer_attribute(group, counter);
  }
  const std::string fields = name + "/fields/";
  for (const std::string& field : file.members(fields)) {
    state.fields[field] = file.read(file.object(fields + field), local);
  }
  const std::string deferred = name + "/deferred_fields/";
  if (file.has(name + "/deferred_fields")) {
    for (const std::string& field : file.members(deferred)) {
      state.deferred_fields[field] = [owner, &file, path = deferred + field, local] {
        return file.read(file.object(path), local);
      };
    }
  }
  const std::string tables = name + "/tables/";
  if (file.has(name + "/tables")) {
    for (const std::string& title : file.members(tables)) {
      const hdf5::Id dataset = file.object(tables + title);
      const Extents shape = file.shape(dataset);
      Table& table = state.tables[title] = {shape.at(0), shape.at(1)};
      table.share = file.read(dataset, own_rows(table, domain.ranks()));
    }
  }
  const std::string numbers = name + "/numbers/";
  for (const std::string& list : file.members(numbers)) {
    const hdf5::Id dataset = file.object(numbers + list);
    state.numbers[list] = file.read(dataset, Hyperslab::whole(file.shape(dataset)));
  }
  return state;
}

void write_header(const hdf5::File& file, const CheckpointHeader& header) {
  file.stamp();
  file.set_attribute(file.id(), "input", header.input);
  file.set_attribute(file.id(), "model", header.model);
  file.set_attribute(file.id(), "cell", header.cell);
  file.set_attribute(file.id(), "points", header.grid.points);
  if (!header.grid.is_cable()) file.set_attribute(file.id(), "rows", header.grid.rows);
  if (header.grid.is_slab()) file.set_attribute(file.id(), "layers", header.grid.layers);
  if (header.grid.is_population) file.set_attribute(file.id(), "population", std::int64_t{1});
  file.set_attribute(file.id(), "dx", header.grid.dx);
  file.set_attribute(file.id(), "final", std::int64_t{header.is_final ? 1 : 0});
}

/// HDF5 marks a file while it has it open for writing, so the checksum fails until it is closed.
bool is_locked_for_writing(const Path& path) {
  const OpenFile file(path, O_RDONLY | O_NONBLOCK);
  return ::flock(file.descriptor(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

}  // namespace

void write_checkpoint(const Domain& domain, const Path& folder, const CheckpointHeader& header,
                      const Checkpoint& checkpoint) {
  const Communicator& ranks = domain.ranks();
  const Path latest = folder / names::checkpoint;
  const std::int64_t bytes = bytes_of(checkpoint.model, domain.grid()) +
                             bytes_of(checkpoint.run, domain.grid()) + std::ssize(header.input);
  std::optional<Draft> draft;
  std::vector<hdf5::LocalRange> ranges;
  ranks.collectively([&] {
    add_local_ranges("/model", checkpoint.model, domain, ranges);
    add_local_ranges("/run", checkpoint.run, domain, ranges);
    if (!ranks.is_root()) return;
    const OpenFile empty(draft.emplace(latest).path(), O_WRONLY | O_CREAT | O_EXCL);
    reserve_space(empty.path(), bytes);
  });
  const Path path = draft ? draft->path() : Path{};
  hdf5::write_together(
      ranks, path, hdf5::Access::create,
      [&](const hdf5::File& file) {
        reserve_space(path, bytes);  // creating it gave the room back
        write_header(file, header);
        lay_out(file, "/model", checkpoint.model, domain.grid());
        lay_out(file, "/run", checkpoint.run, domain.grid());
      },
      ranges);
  ranks.on_root([&] {
    append_checksum(path);
    finish_file(path);
    if (is_present(latest)) move_file(latest, folder / names::previous_checkpoint);
    if (draft) draft->commit();
    sync_folder(folder);
  });
}

CheckpointHeader inspect_checkpoint(const Path& file) {
  if (!is_intact(file)) {
    stored_input(file);  // a newer format may have another kind of checksum
    if (is_locked_for_writing(file)) {
      throw LockedFile(fmt::format(
          "{} is locked by another program, which has it open for writing. Close it there",
          file.string()));
    }
    throw SystemError(
        fmt::format("{} is truncated or damaged (its checksum does not match)", file.string()));
  }
  const Reader reader(file);
  Grid grid{static_cast<std::int64_t>(reader.number("points")), reader.number("dx")};
  for (const auto& [name, count] : {std::pair{"rows", &grid.rows}, {"layers", &grid.layers}}) {
    if (!reader.has(name)) break;
    *count = static_cast<std::int64_t>(reader.number(name));
    ++grid.axes;
  }
  grid.is_population = reader.has("population");
  return {reader.text("input"), reader.text("model"), reader.text("cell"), grid,
          reader.number("final") != 0};
}

Checkpoint read_checkpoint(const Domain& domain, const Path& file) {
  const Communicator& ranks = domain.ranks();
  // On another host the usual name may still mean an earlier checkpoint.
  const auto open = std::make_shared<OpenCheckpoint>();
  std::optional<Alias>& alias = open->alias;
  ranks.on_root([&] {
    if (ranks.size() > 1) alias.emplace(file);
  });
  const Path path = ranks.broadcast(alias ? alias->path() : file);
  Checkpoint checkpoint;
  ranks.collectively([&] {
    require_visible(path);
    const hdf5::File& opened = open->file.emplace(path, hdf5::Access::read);
    checkpoint = {read_state(opened, open, "/model", domain),
                  read_state(opened, open, "/run", domain)};
  });
  return checkpoint;
}

}  // namespace alternans::store
