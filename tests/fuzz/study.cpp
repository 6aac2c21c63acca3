#include <cstddef>
#include <cstdint>
#include <string>

#include "gkdv/error.hpp"
#include "tables/tabulate.hpp"

// Any bytes are either a study or an InputError.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using gkdv::operator""_key;
  const std::string bytes(data, data + size);
  try {
    // A valid study of many runs is slow to check, and a path could lead out of the corpus.
    for (const gkdv::Case& one : gkdv::read_cases(bytes, "fuzz.ini", {})) {
      if (one.find("initial.path"_key) != nullptr) return 0;
    }
    const gkdv::Study study = gkdv::load_study({bytes, "fuzz.ini", {"domain.N=16"}});
    gkdv::write_cases(study.cases);
    gkdv::make_run(study, study.rows.back());
    if (study.rows.size() < 100) gkdv::tabulate(study);
  } catch (const gkdv::InputError&) {
    return 0;
  }
  return 0;
}
