#pragma once

// Gives up the GIL and takes it back, in a way that a fork or Python's exit may come in between.

#include <pybind11/pybind11.h>
#include <unistd.h>

#include <chrono>
#include <exception>
#include <functional>

#include "base/interruption.hpp"
#include "ensemble/at_work.hpp"

namespace gkdv {

/// Python, as it exits, ends a daemon thread that asks for the GIL by unwinding its stack, which
/// would abort at a destructor. Here the thread waits for the end instead, as from Python 3.14 on.
inline void call_python(const std::function<void()>& call) {
  try {
    call();
  } catch (const std::exception&) {
    throw;
  } catch (...) {
    for (;;) pause();
  }
}

class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() { take(); }

  /// Holds it for one call. A thread that forks holds it too, so this one rests meanwhile.
  void hold_for(const std::function<void()>& call) const {
    const AtRest rest;
    take();
    try {
      call_python(call);
    } catch (const std::exception&) {
      PyEval_SaveThread();
      throw;
    }
    PyEval_SaveThread();
  }

 private:
  void take() const {
    call_python([this] { PyEval_RestoreThread(thread_); });
  }

  PyThreadState* thread_ = PyEval_SaveThread();
};

/// Each look takes the GIL, for which a busy Python thread makes it wait 5 ms.
inline constexpr std::chrono::milliseconds kBetweenLooksAtSignals(100);

/// Lets other Python threads run meanwhile. What a signal's handler or `at_times` raises ends the
/// work.
template <class Work>
auto without_gil(const Work& work, const std::function<void()>& at_times = {}) {
  const ReleasedGil gil;
  const AtWork at_work;
  auto next = std::chrono::steady_clock::now() + kBetweenLooksAtSignals;
  const Interrupter interrupter([&] {
    if (std::chrono::steady_clock::now() < next) return false;
    gil.hold_for([&] {
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
      if (at_times) at_times();
    });
    next = std::chrono::steady_clock::now() + kBetweenLooksAtSignals;
    return false;
  });
  return work();
}

}  // namespace gkdv
