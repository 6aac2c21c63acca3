#include "stability/stability_run.hpp"

#include <initializer_list>
#include <vector>

namespace gkdv {

void StabilityRun::transfer(const Archive& archive) {
  run_->transfer(archive);
  const Archive own = archive.under("stability");
  stability_.transfer(own);
  watch_.transfer(own);
}

double StabilityRun::progress() const {
  return run_->has_ended() ? stability_.progress() : run_->progress();
}

Outcome StabilityRun::outcome() {
  if (!stability_.answer()) return {};
  const StabilityAnswer& answer = *stability_.answer();
  Outcome outcome = run_->outcome();
  outcome.cells["wall_seconds"] = watch_.seconds();
  outcome.cells.insert({{"growth_rate", answer.growth_rate},
                        {"growth_rate_error", answer.growth_rate_error},
                        {"frequency", answer.frequency},
                        {"frequency_error", answer.frequency_error},
                        {"floquet", answer.floquet},
                        {"floquet_error", answer.floquet_error},
                        {"stability_N", static_cast<double>(answer.size)}});
  if (!answer.meets_goal) {
    outcome.warnings.set(answer.is_domain_to_blame ? Warning::short_domain : Warning::unsure_rate);
    if (has_goal_) outcome.warnings.set(Warning::goal_missed);
  }

  auto& arrays = outcome.eigenvalues;
  arrays["floquet"] = {answer.exponents};
  for (const std::vector<Eigenvalue>& of_exponent : answer.eigenvalues) {
    for (const char* name : {"real", "imag", "error"}) arrays[name].emplace_back();
    for (const auto& [value, error] : of_exponent) {
      arrays["real"].back().push_back(value.real());
      arrays["imag"].back().push_back(value.imag());
      arrays["error"].back().push_back(error);
    }
  }
  if (answer.growth_rate > 0) outcome.eigenmode = place_(answer.mode.normalised());
  return outcome;
}

}  // namespace gkdv
