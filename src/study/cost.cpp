#include "study/cost.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <string>

#include "input/text.hpp"
#include "simulation/simulation.hpp"

namespace gkdv {
namespace {

/// One real transform with its share of the passes around it.
double transform_seconds(std::int64_t n) {
  std::int64_t rest = n;
  for (const int factor : {2, 3, 5, 7, 11, 13}) {
    while (rest % factor == 0) rest /= factor;
  }
  const auto size = static_cast<double>(n);
  const double large_prime = rest > 1 ? 4 : 1;
  const double beyond_cache = std::clamp(std::log2(size) / 2 - 5, 1.0, 5.0);
  return 5e-8 + 1.1e-10 * size * std::log2(size) * large_prime * beyond_cache;
}

}  // namespace

double estimated_seconds(const Study& study, const Row& row) {
  const double transforms = study.scheme(row).transforms_per_step + 4 * row["scheme.project"_key];

  const double outputs =
      std::min(row["output.samples"_key] + row["output.snapshots"_key], row.steps() + 1) + 4;
  return 1e-4 + row.steps() * transforms * transform_seconds(row.whole("domain.N"_key)) +
         outputs * 3e-8 * row["domain.N"_key];
}

double estimated_memory(const Study& study, const Row& row) {
  constexpr double shared_arrays = 13;
  constexpr double with_probe = 1.65;
  const double arrays = with_probe * study.scheme(row).arrays + shared_arrays +
                        5 * row["scheme.project"_key] + (study.ranks_per_run > 1 ? 4 : 0);
  return 8 * (arrays * row["domain.N"_key] / study.ranks_per_run +
              kSeriesCount * row["output.samples"_key]);
}

std::int64_t checkpoint_size(const Study& study, const Row& row) {
  if (row.steps() == 1 || estimated_seconds(study, row) < kBriefSeconds) return 0;
  return std::ssize(Simulation::scalar_names()) +
         row.whole("domain.N"_key) * (study.scheme(row).two_step ? 2 : 1);
}

Extent::Extent(const Study& study) : runs(std::ssize(study.rows)) {
  double checkpoints = 0;
  for (const Row& row : study.rows) {
    samples = std::max(samples, row.whole("output.samples"_key));
    snapshots = std::max(snapshots, row.whole("output.snapshots"_key));
    if (row["output.snapshots"_key] > 0) points = std::max(points, row.whole("domain.N"_key));
    checkpoints += 2 * static_cast<double>(checkpoint_size(study, row));
  }
  constexpr double metadata = 2e5;
  constexpr double cells_in_tables = 100;
  const double fields = static_cast<double>(snapshots + 2) * static_cast<double>(points + 1);
  bytes = metadata + 8 * (checkpoints + static_cast<double>(runs) *
                                            (cells_in_tables +
                                             kSeriesCount * static_cast<double>(samples) + fields));
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} TB", bytes);
}

std::string format_duration(double seconds) {
  if (seconds < 0.1) return fmt::format("{:.2g} ms", 1000 * std::min(seconds, 0.099));
  if (seconds < 99.5) return fmt::format("{:.2g} s", seconds);
  if (seconds < 99.5 * 60) return fmt::format("{:.2g} min", seconds / 60);
  return fmt::format("{:.3g} h", seconds / 3600);
}

}  // namespace gkdv
