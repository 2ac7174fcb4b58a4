#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "alternans/input/plan.hpp"
#include "alternans/parallel/errors.hpp"
#include "input/toy_catalog.hpp"

namespace alternans::input {

using testing::ElementsAre;
using testing::HasSubstr;

/// Two lines, to which a test adds what it is about.
inline const std::string toy = "model: map\nprotocol: [{beats: 10}]\n";

inline Plan plan_of(const std::string& text, std::vector<std::string> overrides = {}) {
  return Plan::from_text(Communicator::self(), text,
                         {.overrides = std::move(overrides), .catalog = &toy_catalog()});
}

/// The message of the InputError that `work` throws.
inline std::string refusal_by(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline void expect_refusal(const std::string& text, const std::vector<std::string>& parts,
                           const std::vector<std::string>& overrides = {}) {
  const std::string message = refusal_by([&] { plan_of(text, overrides); });
  for (const std::string& part : parts)
    EXPECT_THAT(message, HasSubstr(part)) << text.substr(0, 300);
}

/// A folder that is removed with this object.
class ScratchFolder {
 public:
  ScratchFolder() { std::filesystem::create_directories(path_); }
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
  }
  Plan load(const std::string& text) const {
    write("input.yaml", text);
    return Plan::load(Communicator::self(), path_ / "input.yaml", {.catalog = &toy_catalog()});
  }

 private:
  std::filesystem::path path_ = std::filesystem::canonical(std::filesystem::temp_directory_path()) /
                                ("alternans-input-" + std::to_string(getpid()));
};

/// Latin-1 `text` in UTF-16 or UTF-32.
inline std::string widened(const std::string& text, std::size_t width, bool big_endian) {
  std::string bytes;
  const std::string zeros(width - 1, '\0');
  for (const char letter : text) bytes += big_endian ? zeros + letter : letter + zeros;
  return bytes;
}

}  // namespace alternans::input
