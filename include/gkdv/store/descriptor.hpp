#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

namespace gkdv {

/// An open file. If opening failed, errno says why.
class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(const std::filesystem::path& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (is_open()) close(number_);
  }

  bool is_open() const { return number_ >= 0; }
  int get() const { return number_; }

  /// Sends to the disk all that this node has written to the file, through any descriptor.
  void sync() const {
    if (fdatasync(number_) != 0 && errno != EINVAL)
      throw std::system_error(
          errno, std::generic_category(),
          "cannot write the results to disk; check the free space and the quota");
  }

 private:
  int number_ = -1;
};

}  // namespace gkdv
