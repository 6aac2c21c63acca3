#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "schemes/stepper.hpp"

namespace gkdv {

struct Scheme {
  std::string name;
  int order = 0;
  int gauss_stages = 0;  ///< 0 unless it is a Gauss collocation scheme
  bool sav = false;
  bool iterates = false;
  bool two_step = false;
  double transforms_per_step = 0;  ///< typical, in real transforms, to estimate the cost
  double arrays = 0;               ///< of N doubles, to estimate the memory
  std::function<std::unique_ptr<Stepper>(const Model&, const StepSettings&)> make;
};

const std::vector<Scheme>& schemes();

/// Throws InputError for an unknown name.
const Scheme& find_scheme(std::string_view name);

std::unique_ptr<Stepper> make_irk(const Model& model, const StepSettings& settings, int stages,
                                  bool sav);
std::unique_ptr<Stepper> make_mcn(const Model& model, const StepSettings& settings);
std::unique_ptr<Stepper> make_sav_lf(const Model& model, const StepSettings& settings);
std::unique_ptr<Stepper> make_strang(const Model& model, const StepSettings& settings);
std::unique_ptr<Stepper> make_metdrk4(const Model& model, const StepSettings& settings);

}  // namespace gkdv
