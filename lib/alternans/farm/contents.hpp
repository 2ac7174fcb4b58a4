#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

/// Tells what this program wrote in a folder from what others did. Nothing here communicates.
namespace alternans {

struct Contents {
  bool is_ours = false;
  bool is_sweep = false;
  std::optional<std::string> input;  // that its results belong to
};

/// Throws InputError if the folder has a newer format.
Contents inspect_folder(const std::filesystem::path& folder);

/// Stores the input twice: for users, who may edit it, and for inspect_folder().
void accept_input(const std::filesystem::path& folder, const std::string& input, bool is_sweep);

/// The names that a run or a sweep writes in its folder, in the order in which to remove them.
std::vector<std::string> output_names(bool is_sweep);
/// Whether a run of this resolved input writes maps.yaml too.
bool writes_maps(const std::optional<std::string>& input);

/// Removes what the program wrote, apart from the locks.
void remove_output(const std::filesystem::path& folder, const Contents& contents);

}  // namespace alternans
