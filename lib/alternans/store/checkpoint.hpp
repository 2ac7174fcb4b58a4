#pragma once

#include <string>

#include "alternans/model/state.hpp"
#include "alternans/parallel/domain.hpp"
#include "alternans/store/files.hpp"

namespace alternans::store {

/// What a checkpoint says of itself.
struct CheckpointHeader {
  std::string input;
  std::string model;
  std::string cell;
  Grid grid;
  bool is_final = false;  // the last of a run that finished
};

struct Checkpoint {
  State model;
  State run;  // the place in the protocol, the analysis, and how many results belong to it
};

/// Collective. Makes this the folder's checkpoint, and the one that was there its previous one.
void write_checkpoint(const Domain& domain, const Path& folder, const CheckpointHeader& header,
                      const Checkpoint& checkpoint);

/// Verifies the file's checksum. Throws SystemError if it is damaged, LockedFile if it is locked,
/// and InputError if it has a newer format. Does not communicate.
CheckpointHeader inspect_checkpoint(const Path& file);

/// Collective. Reads a checkpoint that the root has inspected, on any number of ranks.
Checkpoint read_checkpoint(const Domain& domain, const Path& file);

}  // namespace alternans::store
