#include "study/study_stability.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <utility>

#include "base/text.hpp"
#include "study/cost.hpp"
#include "study/floquet_list.hpp"
#include "study/initial_kinds.hpp"
#include "study/resources.hpp"
#include "study/stages.hpp"

namespace gkdv {
namespace {

/// LAPACK counts a matrix's entries in 32 bits.
constexpr std::int64_t kLargestMatrix = 46340;
/// For the warnings of a run that has no goal.
constexpr double kUsualGoal = 1e-6;
/// A mode that is data is taken to round-off, so that a run's error bars need not include it. The
/// work is that of a usual goal.
constexpr double kGoalOfEigenmode = 1e-14;
constexpr double kWorkOfEigenmode = 2e11;

std::shared_ptr<const LinearisedWave> linearised(const Study& study, const Row& row,
                                                 double domains) {
  return std::make_shared<const LinearisedWave>(make_equation(study, row),
                                                *wave_of(study, row, domains));
}

BlochWave find_worst_mode(const Study& study, const Row& row, double domains) {
  StabilityQuestion question{.wave = linearised(study, row, domains),
                             .count = 1,
                             .goal = kGoalOfEigenmode,
                             .most_size = kLargestMatrix,
                             .most_work = kWorkOfEigenmode};
  const double periods = std::fmax(row["initial.periods"_key], 1);
  for (int waves = 0; 2 * waves <= periods; ++waves) question.exponents.push_back(waves / periods);
  const StabilityAnswer answer = Stability(question).solve();
  if (answer.growth_rate > 0) return answer.mode.normalised();
  if (!row.has("initial.periods"_key))
    refuse(
        "the soliton of speed {:.6g} has no mode that grows on this domain; a slow one has a long "
        "tail, so widen the domain, or perturb the soliton by a formula in x",
        question.wave->wave().speed());
  refuse(
      "the wave of height {} has no mode that grows and fits into {}; [stability] with floquet = "
      "all finds the worst exponent, which needs about its inverse as initial.periods",
      row["initial.height"_key], counted(static_cast<std::size_t>(periods), "period"));
}

void check_matrix_size(const Row& row) {
  const std::int64_t size = given_matrix_size(row).value_or(0);
  const double bytes = bytes_of_matrices(static_cast<double>(size));
  if (size > kLargestMatrix || bytes > usable_memory())
    refuse(
        "the eigenvalues would need matrices of size {}, which take {} and do not fit; lower N, or "
        "leave it out, and gkdv chooses the size",
        size, format_bytes(bytes));
}

}  // namespace

bool uses_eigenmode(const Study& study, const Row& row) {
  return study.uses(row, "initial.perturbation"_key, "eigenmode") &&
         !study.case_of(row).has_parameter("eigenmode");
}

void check_has_eigenvalues(const Study& study, const Row& row) {
  const bool is_asked = study.case_of(row).has("stability.floquet"_key);
  if (!is_asked && !uses_eigenmode(study, row)) return;
  const Key key = is_asked ? "stability.floquet"_key : "initial.perturbation"_key;
  if (!kind_of(study, row).is_travelling_wave)
    refuse(
        "{}: eigenvalues belong to a travelling wave, and the data is of the kind {}; set "
        "initial.kind to periodic or soliton",
        study.place(row, key), kind_of(study, row).name);
  if (is_asked) at_place(study.place(row, "domain.N"_key), [&] { check_matrix_size(row); });
  if (!study.is_open(row)) return;
  refuse(
      "{}: with {} no wave travels unchanged, so there is none to have eigenvalues; leave that "
      "out, or perturb the wave by a formula and measure its growth",
      study.place(row, key),
      row.has("equation.damping"_key)   ? "damping"
      : row.has("equation.forcing"_key) ? "forcing"
                                        : "coefficients that vary in x or t");
}

std::optional<std::int64_t> given_matrix_size(const Row& row) {
  if (!row.has("domain.N"_key)) return std::nullopt;
  return static_cast<std::int64_t>(row["domain.N"_key] / std::fmax(row["initial.periods"_key], 1));
}

bool is_soliton_of_line(const Row& row) {
  return !row.has("initial.periods"_key) && row["domain.absorbing"_key] != 0;
}

StabilityQuestion question_of(const Study& study, const Row& row) {
  StabilityQuestion question{
      .wave = linearised(study, row, 1),
      .on_wider_domain = is_soliton_of_line(row) ? linearised(study, row, 2) : nullptr,
      .exponents = exponents_of(study, row),
      .count = static_cast<std::size_t>(row["stability.eigenvalues"_key]),
      .goal = kUsualGoal,
      .size = given_matrix_size(row)};
  if (!row.has_goal()) return question;
  question.goal = row["accuracy.goal"_key];
  question.most_size = std::min(row.whole("accuracy.max_N"_key), kLargestMatrix);
  question.most_work = row["accuracy.max_work"_key];
  return question;
}

Eigenmode place_mode(const Row& row, const TravellingWave& wave, BlochWave mode) {
  const double crest = row["initial.x0"_key] + wave.speed() * row["time.start"_key];
  // The real line has no copies of a soliton.
  const double reach =
      row.has_layer() ? wave.period() / 2 : std::numeric_limits<double>::infinity();
  return [crest, reach, mode = std::move(mode)](double x) {
    return std::abs(x - crest) <= reach ? mode(x - crest) : 0;
  };
}

Eigenmode worst_mode_on_domain(const Study& study, const Row& row) {
  // On the real line, no tail may come round into the domain.
  const double domains = row.has_layer() ? 2 : 1;
  const std::shared_ptr<const TravellingWave> wave = wave_of(study, row, domains);
  auto& latest = study.remembered().latest_eigenmode;
  if (latest.first != wave) latest = {wave, find_worst_mode(study, row, domains)};
  return place_mode(row, *wave, latest.second);
}

}  // namespace gkdv
