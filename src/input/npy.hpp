#pragma once

#include <istream>
#include <memory>
#include <string_view>

#include "input/array_file.hpp"

namespace gkdv {

inline constexpr std::string_view kNpySignature = "\x93NUMPY";

/// Reads NumPy's format, versions 1 to 3. Throws InputError.
std::shared_ptr<ArrayFile> open_npy(std::unique_ptr<std::istream> stream);

}  // namespace gkdv
