#include <gtest/gtest.h>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/session.hpp"

int main(int argc, char** argv) {
  const alternans::Session session;
  const auto world = alternans::Communicator::world();
  if (!world.is_root()) GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  return world.any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
