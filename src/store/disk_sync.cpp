#include "store/disk_sync.hpp"

#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <filesystem>
#include <mutex>
#include <stop_token>
#include <system_error>
#include <thread>

namespace gkdv {

DiskSync::DiskSync(const std::filesystem::path& path) : file_(path, O_RDWR) {
  if (!file_.is_open())
    throw std::system_error(errno, std::generic_category(),
                            "cannot open '" + path.string() + "'; all nodes must see its folder");
  thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
}

void DiskSync::now() {
  const std::scoped_lock one_at_a_time(syncing_);
  if (failed_) std::rethrow_exception(failure_);
  try {
    file_.sync();
  } catch (const DiskFailure&) {
    failure_ = std::current_exception();
    failed_ = true;
    throw;
  }
}

void DiskSync::soon() {
  if (failed_) std::rethrow_exception(failure_);
  dirty_ = true;
}

void DiskSync::work(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  try {
    while (!alarm.wait_for(lock, stop, std::chrono::seconds(1),
                           [&] { return stop.stop_requested(); })) {
      if (dirty_.exchange(false)) now();
    }
  } catch (const DiskFailure&) {
    return;  // `now` has kept it for the next caller
  }
}

}  // namespace gkdv
