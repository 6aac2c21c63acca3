#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace gkdv {

struct ArrayInfo {
  std::string name;
  std::vector<std::int64_t> shape;  ///< as the program that wrote it shows it

  /// Overflows to infinity, and not around.
  double size() const {
    return std::accumulate(
        shape.begin(), shape.end(), 1.0,
        [](double product, std::int64_t length) { return product * static_cast<double>(length); });
  }
};

/// A file of numeric arrays, read a line at a time. All calls throw InputError for a damaged file.
class ArrayFile {
 public:
  ArrayFile() = default;
  ArrayFile(const ArrayFile&) = delete;
  ArrayFile& operator=(const ArrayFile&) = delete;
  virtual ~ArrayFile() = default;

  const std::vector<ArrayInfo>& arrays() const { return arrays_; }
  /// The values from the index `start` on, along `axis`. A missing one is NaN.
  virtual void read(std::size_t array, std::span<const std::int64_t> start, std::size_t axis,
                    std::span<std::complex<double>> values) = 0;

 protected:
  std::vector<ArrayInfo> arrays_;
};

/// Null for a file of another kind.
using ArrayOpener = std::function<std::shared_ptr<ArrayFile>(const std::filesystem::path&)>;

}  // namespace gkdv
