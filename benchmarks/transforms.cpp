// Prints the seconds of one bare real transform by FFTW, for each size that is given.

#include <fftw3.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <type_traits>

namespace {

using Plan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, decltype(&fftw_destroy_plan)>;

double seconds_of_transform(int points) {
  const auto size = static_cast<std::size_t>(points);
  const std::unique_ptr<double, decltype(&fftw_free)> u(fftw_alloc_real(size), fftw_free);
  const std::unique_ptr<fftw_complex, decltype(&fftw_free)> hat(fftw_alloc_complex(size),
                                                                fftw_free);
  const Plan forward(fftw_plan_dft_r2c_1d(points, u.get(), hat.get(), FFTW_MEASURE),
                     fftw_destroy_plan);
  const Plan inverse(fftw_plan_dft_c2r_1d(points, hat.get(), u.get(), FFTW_MEASURE),
                     fftw_destroy_plan);
  // Any other values would overflow, since the transforms are not scaled.
  std::fill_n(u.get(), size, 0.0);
  constexpr int pairs = 2000;
  constexpr int rounds = 10;
  double least = std::numeric_limits<double>::infinity();
  for (int round = 0; round < rounds; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (int pair = 0; pair < pairs; ++pair) {
      fftw_execute(forward.get());
      fftw_execute(inverse.get());
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    least = std::min(least, taken.count() / (2 * pairs));
  }
  return least;
}

}  // namespace

int main(int count, char** words) {
  for (const char* word : std::span(words, static_cast<std::size_t>(count)).subspan(1))
    fmt::print("{}\n", seconds_of_transform(std::stoi(word)));
}
