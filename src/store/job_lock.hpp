#pragma once

#include <filesystem>

#include "store/descriptor.hpp"

namespace gkdv {

/// Where a results file is or will be. It follows a link to a file that does not exist yet, as from
/// a home folder to scratch space. Throws InputError.
std::filesystem::path real_path(const std::filesystem::path& results);

/// Keeps a second job off a results file, by a lock on FILE.lock. The system releases it when its
/// holder dies, so a dead job blocks nothing. Every rank holds it, since some may outlive the
/// first.
class JobLock {
 public:
  explicit JobLock(const std::filesystem::path& results);
  ~JobLock();
  JobLock(const JobLock&) = delete;
  JobLock& operator=(const JobLock&) = delete;

  /// For one rank. Throws InputError if a job holds it; false if the file system has no locks.
  bool claim();
  /// For the others, after that.
  void share();

  bool is_held_by_a_job() const;

 private:
  bool set(short type) const;

  std::filesystem::path results_, path_;
  Descriptor file_;
  bool claimed_ = false;
};

}  // namespace gkdv
