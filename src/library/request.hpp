#pragma once

#include <complex>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "study/study.hpp"

namespace gkdv {

/// A study as a program hands it over.
struct Request {
  /// One field or a stack of them, in C's order.
  struct Array {
    std::vector<std::int64_t> shape;
    std::span<const std::complex<double>> values;
    std::span<const std::complex<double>> x;  ///< where the points of a field lie, if that is known
  };

  std::optional<std::string> text;  ///< if there is none, it is read from `path`
  std::filesystem::path path = "study";
  std::vector<std::string> overrides;
  std::optional<Array> u0;  ///< takes the place of initial.path
};

/// Expands the study, and reads all its initial data, so that solving it touches no file. It is yet
/// to be checked. Throws InputError.
Study read_request(const Request& request);

}  // namespace gkdv
