#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <iostream>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>

namespace gkdv {

/// Ends the process with an error, and so the job, unless it is destroyed in time. It is for a
/// collective call in which all ranks can get stuck.
class Watchdog {
 public:
  Watchdog(std::chrono::seconds patience, const std::string& message)
      : thread_([=](const std::stop_token& stop) {
          std::mutex mutex;
          std::unique_lock lock(mutex);
          if (std::condition_variable_any().wait_for(lock, stop, patience,
                                                     [&] { return stop.stop_requested(); }))
            return;
          std::cerr << "gkdv: error: " + message + '\n';
          std::_Exit(1);
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace gkdv
