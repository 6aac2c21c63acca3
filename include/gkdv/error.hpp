#pragma once

#include <stdexcept>

namespace gkdv {

/// Bad input, found before anything was computed or changed. The message names place, cause and
/// cure.
class [[gnu::visibility("default")]] InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace gkdv
