#include <cstddef>
#include <cstdint>
#include <string>

#include "gkdv/error.hpp"
#include "input/data_table.hpp"
#include "model/initial_data.hpp"

// Any bytes are either a table or an InputError.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const gkdv::DataTable table =
        gkdv::parse_data_table(std::string(data, data + size), "fuzz.csv");
    gkdv::seam_mismatch(table.u);
    gkdv::repeats_endpoint(table, {}, {});
  } catch (const gkdv::InputError&) {
    return 0;
  }
  return 0;
}
