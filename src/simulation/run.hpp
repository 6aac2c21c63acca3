#pragma once

#include <cstdint>
#include <optional>

#include "model/initial_data.hpp"
#include "schemes/catalogue.hpp"

namespace gkdv {

/// Everything that defines one run.
struct Run {
  Equation equation;
  Grid grid;
  InitialData initial;
  const Scheme* scheme = nullptr;
  double start_time = 0;
  double end_time = 0;
  std::int64_t steps = 0;
  double tolerance = 1e-12;
  int max_iterations = 200;
  std::optional<double> c0;
  bool project = false;
  bool dealias = false;
  std::int64_t samples = 2;
  std::int64_t snapshots = 0;

  double dt() const { return (end_time - start_time) / static_cast<double>(steps); }
  double time_at(std::int64_t step) const {
    return step == steps ? end_time : start_time + dt() * static_cast<double>(step);
  }
};

}  // namespace gkdv
