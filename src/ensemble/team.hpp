#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>

#include "ensemble/communicator.hpp"
#include "study/study.hpp"

namespace gkdv {

/// This rank's place in a job: the group that it shares runs with, and that group's transforms.
class Team {
 public:
  /// Throws InputError if the ranks cannot be grouped as the study asks. Collective.
  Team(const Study& study, const Communicator& world);

  /// Has FFTW measure plans for the sizes at which that pays, and shares them. Collective.
  /// `costs` are the estimated seconds left in each run.
  void plan_transforms(std::span<const double> costs);

  int group_number() const { return world.rank() / group.size(); }
  int groups() const { return world.size() / group.size(); }

  /// Each thread needs its own.
  TransformCache make_transforms() const;

  /// Runs a group's work. If one rank fails alone in it, its partners are stuck in a collective
  /// call, and the job is aborted. What was committed is safe.
  void together(const std::function<void()>& work) const;

  const Communicator& world;
  Communicator group;
  Communicator leaders;  ///< on a group's first rank: the first ranks of all groups

 private:
  const Study& study_;
  std::map<std::int64_t, bool> measured_;  ///< by size: whether complex transforms are needed too
};

}  // namespace gkdv
