#include "formula/vector_math.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <string_view>

// ThreadSanitizer is not yet running when the loader chooses among clones.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
// glibc has vector forms of these, but announces them only under -ffast-math.
#define GKDV_VECTOR_FORM(name) __asm__(name) __attribute__((const, simd("notinbranch")))
#define GKDV_FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
extern "C" {
double vector_sin(double) noexcept GKDV_VECTOR_FORM("sin");
double vector_cos(double) noexcept GKDV_VECTOR_FORM("cos");
double vector_exp(double) noexcept GKDV_VECTOR_FORM("exp");
}
#else
#define GKDV_FOR_EACH_PROCESSOR
namespace {
double vector_sin(double x) { return std::sin(x); }
double vector_cos(double x) { return std::cos(x); }
double vector_exp(double x) { return std::exp(x); }
}  // namespace
#endif

namespace gkdv {

GKDV_FOR_EACH_PROCESSOR bool apply_to_all(std::string_view function, std::span<double> values) {
  // Beyond this the result is taken as 0, since its square would be slow to underflow.
  constexpr double far = 300;
  if (function == "sin") {
    for (double& x : values) x = vector_sin(x);
  } else if (function == "cos") {
    for (double& x : values) x = vector_cos(x);
  } else if (function == "exp") {
    for (double& x : values) x = vector_exp(x);
  } else if (function == "sech") {
    for (double& x : values) x = -std::min(std::abs(x), far);
    for (double& x : values) x = vector_exp(x);
    const double least = 1.01 * std::exp(-far);
    for (double& x : values) x = (x < least ? 0 : 2 * x) / (1 + x * x);
  } else {
    return false;
  }
  return true;
}

}  // namespace gkdv
