#pragma once

/// The files of an output folder. docs/reference/output.md describes them.
namespace alternans::store::names {

inline constexpr const char* input = "input.yaml";
inline constexpr const char* results = "results.h5";
inline constexpr const char* records_xdmf = "results.xdmf";
inline constexpr const char* snapshots_xdmf = "snapshots.xdmf";
inline constexpr const char* summary = "summary.csv";
inline constexpr const char* maps = "maps.yaml";
inline constexpr const char* checkpoint = "checkpoint.h5";
inline constexpr const char* previous_checkpoint = "checkpoint.previous.h5";
inline constexpr const char* status = "status.txt";
inline constexpr const char* run_list = "runs.csv";
inline constexpr const char* runs = "runs";

/// Starts the name of each file that is the program's own business.
inline constexpr const char* own_prefix = ".alternans.";
inline constexpr const char* locks = ".alternans.lock";
inline constexpr const char* accepted_input = ".alternans.input.yaml";
inline constexpr const char* liveness_prefix = ".alternans.job.";
inline constexpr const char* origin_prefix = ".alternans.initial.";
inline constexpr const char* tickets_prefix = ".alternans.tickets.";
/// Ends the name of each file that is of no use once its job has ended.
inline constexpr const char* draft_ending = ".new";

}  // namespace alternans::store::names
