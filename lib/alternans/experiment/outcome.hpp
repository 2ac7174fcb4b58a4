#pragma once

namespace alternans {

enum class Outcome {
  finished,
  failed,  // the simulation did, in a sweep in any run; the results so far are kept
  stopped  // early, with a checkpoint; the same call goes on
};

}  // namespace alternans
