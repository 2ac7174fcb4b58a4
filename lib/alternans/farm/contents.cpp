#include "alternans/farm/contents.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <exception>

#include "alternans/farm/survey.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/reader.hpp"
#include "alternans/store/run_status.hpp"
#include "alternans/store/version.hpp"
#include "alternans/store/xdmf.hpp"

namespace alternans {
namespace {

namespace names = store::names;
using store::Path;

constexpr std::string_view version_label = "# format_version: ";
constexpr std::string_view sweep_label = ", sweep";

/// The input according to a run's HDF5 files, each of which is checked for a newer format.
std::optional<std::string> input_of_run(const Path& folder) {
  std::optional<std::string> input;
  for (const char* name : {names::previous_checkpoint, names::checkpoint, names::results}) {
    if (auto stored = store::stored_input(folder / name)) input = std::move(stored);
  }
  return input;
}

void remove_run_of_sweep(const Path& folder, bool has_maps) {
  // A link may lead anywhere, so what is behind it has to prove that it is a run.
  std::error_code ignored;
  if (is_symlink(folder, ignored) && !store::read_status(folder) && !input_of_run(folder)) return;
  for (const std::string& name : output_names(false)) {
    if (name != names::input) store::discard(folder / name);
  }
  if (has_maps) store::discard(folder / names::maps);
  store::remove_xdmf(folder);
  store::remove_own_files(folder, names::own_prefix);
  ::rmdir(folder.c_str());
}

void write_if_changed(const Path& path, const std::string& text) {
  if (store::read_text(path) != text) store::replace_text(path, text);
}

}  // namespace

Contents inspect_folder(const Path& folder) {
  const bool has_status = store::read_status(folder).has_value();
  std::optional<std::string> input_in_files;
  std::exception_ptr lock;  // no obstacle yet, if the accepted input says what the folder holds
  try {
    input_in_files = input_of_run(folder);
  } catch (const store::LockedFile&) {
    lock = std::current_exception();
  }
  const Path accepted = folder / names::accepted_input;
  if (const auto text = store::read_text(accepted); text && text->starts_with(version_label)) {
    store::require_known_format(std::strtoll(text->c_str() + version_label.size(), nullptr, 10),
                                accepted);
    const std::size_t line_end = text->find('\n');
    return {true, text->substr(0, line_end).ends_with(sweep_label), text->substr(line_end + 1)};
  }
  if (lock) std::rethrow_exception(lock);
  // A folder that was copied without its hidden files.
  if (input_in_files) return {true, false, input_in_files};
  const bool is_sweep = !read_run_list(folder).empty();
  if (!is_sweep && !has_status) return {};
  return {true, is_sweep, store::read_text(folder / names::input)};
}

void accept_input(const Path& folder, const std::string& input, bool is_sweep) {
  write_if_changed(
      folder / names::accepted_input,
      fmt::format("{}{}{}\n{}", version_label, format_version, is_sweep ? sweep_label : "", input));
  write_if_changed(folder / names::input, input);
}

std::vector<std::string> output_names(bool is_sweep) {
  if (is_sweep) return {names::summary, names::run_list, names::input};
  return {names::status,     names::previous_checkpoint,
          names::checkpoint, names::results,
          names::summary,    names::input};
}

// Users may keep a file of that name beside any other run.
bool writes_maps(const std::optional<std::string>& input) {
  return input && input->find("\nreduce:") != std::string::npos;
}

// The accepted input goes last: a job that is killed here leaves a part of the old experiment,
// which cannot be taken for the new one.
void remove_output(const Path& folder, const Contents& contents) {
  if (!contents.is_ours) return;
  const bool has_maps = writes_maps(contents.input);
  if (has_maps && !contents.is_sweep) store::discard(folder / names::maps);
  if (contents.is_sweep) {
    const std::int64_t runs = std::ssize(read_run_list(folder));
    for (const Path& entry : store::entries_of(folder / names::runs)) {
      const std::int64_t index = std::strtoll(entry.filename().c_str(), nullptr, 10);
      const bool is_listed = index >= 0 && (runs == 0 || index < runs);
      if (is_listed && entry == run_folder(folder, index)) remove_run_of_sweep(entry, has_maps);
    }
    ::rmdir((folder / names::runs).c_str());
  }
  for (const std::string& name : output_names(contents.is_sweep)) {
    store::discard(folder / name);
    if (store::is_present(folder / name)) store::fail_to("remove", folder / name);
  }
  store::remove_xdmf(folder);
  store::remove_own_files(folder, names::own_prefix);
}

}  // namespace alternans
