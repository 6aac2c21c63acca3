#pragma once

#include <cstdint>
#include <string>

namespace gkdv {

/// Times FFTW's candidate plans for this size. Later serial transforms of that size use the best.
void measure_plans(std::int64_t n, bool complex_too);

std::string export_wisdom();
void import_wisdom(const std::string& wisdom);

/// The cache is one file for each processor model, under GKDV_CACHE or the user's cache folder.
/// It only saves time, so a cache that cannot be read or written is passed over.
void load_cached_wisdom();
void save_cached_wisdom();

}  // namespace gkdv
