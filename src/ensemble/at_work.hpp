#pragma once

// A fork copies the locks that other threads hold, also those of static initialisers, and an exit
// destroys what those threads use. So both wait until no other thread is at work.

#include "base/interruption.hpp"

namespace gkdv {

/// While one exists, its thread is at work. It rests at `allow_interruption` when all must, so a
/// lock that it holds there needs a guard of its own against a fork.
class AtWork {
 public:
  AtWork();
  AtWork(const AtWork&) = delete;
  AtWork& operator=(const AtWork&) = delete;
  ~AtWork();

 private:
  bool was_at_work_;
  Interrupter interrupter_;
};

/// For a thread at work that waits for another, which may itself be forking or resting.
class AtRest {
 public:
  AtRest();
  AtRest(const AtRest&) = delete;
  AtRest& operator=(const AtRest&) = delete;
  ~AtRest();

 private:
  bool was_at_work_;
};

/// Returns once all other threads rest. They do so until the process ends.
void stop_all_work();

/// From now on they also rest during each fork. Call it once.
void stop_work_at_forks();

}  // namespace gkdv
