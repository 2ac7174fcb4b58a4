#pragma once

#include <gmock/gmock.h>

#include <cstdlib>

#include "alternans/parallel/communicator.hpp"
#include "alternans/store/files.hpp"

namespace alternans {

/// Gives the ranks an empty folder for one test.
class ScratchTest : public testing::Test {
 protected:
  using Path = std::filesystem::path;

  ScratchTest() {
    std::string name = std::filesystem::temp_directory_path() / "alternans-XXXXXX";
    world.on_root([&] {
      if (::mkdtemp(name.data()) == nullptr) store::fail_to("create", name);
    });
    scratch = world.broadcast(name);
  }
  ~ScratchTest() override {
    world.barrier();
    std::error_code ignored;
    if (world.is_root()) remove_all(scratch, ignored);
  }

  const Communicator world = Communicator::world();
  Path scratch;
};

}  // namespace alternans
