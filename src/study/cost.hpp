#pragma once

#include <cstdint>
#include <string>

#include "study/study.hpp"

namespace gkdv {

/// Core seconds on a recent processor, within a factor of about three. It orders the queue.
double estimated_seconds(const Study& study, const Row& row);

/// What a job takes however many ranks it has, with the start of MPI aside.
double serial_seconds(const Study& study);

/// N, or a guess of it where it is yet to be chosen.
std::int64_t likely_points(const Study& study, const Row& row);

/// Bytes that each of the run's ranks needs for it.
double estimated_memory(const Study& study, const Row& row);

/// Runs with a lower estimate are done in their order, and committed with their neighbours.
inline constexpr double kShortSeconds = 0.1;
/// A run with a lower estimate gets no checkpoints.
inline constexpr double kBriefSeconds = 5e-3;

/// False for a run so short that it is quicker to finish than to save.
bool has_checkpoints(const Study& study, const Row& row);

std::string format_bytes(double bytes);
std::string format_duration(double seconds);

}  // namespace gkdv
