#pragma once

// MPI libraries spin while they wait, and so use up the time on a core that the awaited rank may
// need. Between these two calls, MPI's blocking calls give way instead, those that PETSc and HDF5
// make included. Both are collective over all ranks.
namespace alternans {

/// Does nothing if ALTERNANS_SPIN is 1 on any rank.
void start_giving_way();
void stop_giving_way();

}  // namespace alternans
