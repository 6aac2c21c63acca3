#include "input/npy.hpp"

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <sstream>
#include <string>

#include "gkdv/error.hpp"
#include "study/stack.hpp"

// Any bytes are either a stack of fields or an InputError.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const auto file =
        gkdv::open_npy(std::make_unique<std::istringstream>(std::string(data, data + size)));
    for (const std::int64_t axis : {-1, 0}) {
      const gkdv::Stack stack(file, "", axis);
      stack.table(stack.fields() - 1);
    }
  } catch (const gkdv::InputError&) {
    return 0;
  }
  return 0;
}
