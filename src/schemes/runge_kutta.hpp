#pragma once

// Runge-Kutta steps for any tableau and any equation.

#include <memory>

#include "schemes/stepper.hpp"
#include "schemes/tableau.hpp"

namespace gkdv {

std::unique_ptr<Stepper> make_implicit_runge_kutta(const Model& model, const StepSettings& settings,
                                                   Tableau tableau, bool sav);

/// With `has_factor`, an integrating factor takes dispersion and damping exactly.
std::unique_ptr<Stepper> make_explicit_runge_kutta(const Model& model, const StepSettings& settings,
                                                   Tableau tableau, bool has_factor, int order);

}  // namespace gkdv
