#pragma once

#include "simulation/outcome.hpp"

namespace gkdv {

/// Solves one run a step at a time, so that its caller can save or stop it between any two. On a
/// split grid every call is collective.
class Solver {
 public:
  Solver() = default;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  virtual void start() = 0;
  /// Saves it, or restores it in place of `start`. It then goes on as it would have, to the bit.
  virtual void transfer(const Archive& archive) = 0;
  virtual void step() = 0;
  virtual bool has_ended() const = 0;

  /// Roughly, the part that is done.
  virtual double progress() const = 0;
  /// What it has so far. Once it has ended, ask only once.
  virtual Outcome outcome() = 0;

  /// From the start to the end.
  Outcome solve() {
    for (start(); !has_ended();) step();
    return outcome();
  }
};

}  // namespace gkdv
