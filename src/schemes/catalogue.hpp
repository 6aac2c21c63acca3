#pragma once

#include <array>
#include <complex>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "schemes/stepper.hpp"
#include "schemes/tableau.hpp"

namespace gkdv {

struct Scheme {
  std::string name;
  int order = 0;
  int gauss_stages = 0;  ///< 0 unless it is a Gauss collocation scheme
  /// It treats dispersion and damping as the Gauss scheme of so many stages does, or with a tableau
  /// about as well; 0 if exactly.
  int linear_stages = 0;
  bool sav = false;       ///< it conserves the modified energy
  bool iterates = false;  ///< it has a tolerance
  bool two_step = false;
  bool conserves_mass = false;  ///< up to aliasing
  bool conserves_energy = false;
  double transforms_per_step = 0;  ///< typical, in real transforms, to estimate the cost
  double arrays = 0;               ///< of N doubles, to estimate the memory
  std::function<std::unique_ptr<Stepper>(const Model&, const StepSettings&)> make;

  /// Why it cannot solve an equation, or nothing if it can. Null if it can solve all.
  std::string (*objection_to)(const Equation&) = nullptr;

  const Scheme* at_rest = nullptr;  ///< if it is that scheme in a moving frame

  std::shared_ptr<const Tableau> tableau;  ///< if it is the user's own
  std::string tableau_text;

  /// What `find_scheme` takes. Two studies may give one name to different tableaux.
  std::string id() const { return tableau ? own_id(name, tableau_text) : name; }
  static std::string own_id(const std::string& name, const std::string& tableau_text) {
    return name + ": " + tableau_text;
  }
  /// The factor by which a step multiplies a solution of u' = z u / dt.
  std::complex<double> growth(std::complex<double> z) const;
  bool moves() const { return at_rest != nullptr; }
  bool is_exponential() const { return linear_stages == 0; }
  /// Whether it reads the forcing at the ends of a step too, and not only within.
  bool reads_ends() const { return is_exponential() || two_step || tableau; }
  /// The radians that a forcing may turn by in a step that still follows it: about a quarter of a
  /// period from each time at which the scheme reads it to the next.
  double followed_angle() const { return 0.75 * order; }
};

const std::vector<Scheme>& schemes();
/// Each of those in a frame that follows the waves, with `kMovingPrefix` before its name.
const std::vector<Scheme>& moving_schemes();
inline constexpr std::string_view kMovingPrefix = "moving-";

inline constexpr std::string_view kSavPrefix = "sav-";
inline constexpr std::string_view kLawsonPrefix = "lawson-";

/// Makes the scheme known from now on, by its id. Its `name` is the tableau's, with any prefixes.
/// Throws InputError if the tableau gives no such scheme.
const Scheme& add_own_scheme(const std::string& name, const Tableau& tableau,
                             const std::string& tableau_text);

/// Throws InputError for an unknown id.
const Scheme& find_scheme(std::string_view id);

/// The schemes that a goal may choose, at rest or moving. Their places are the codes in the column
/// `chosen_stages`, so only ever add to the end.
inline constexpr std::array<std::string_view, 9> kSchemeCodes{
    "metdrk4", "irk2", "irk4", "irk6", "irk8", "irk10", "irk12", "irk14", "irk16"};

std::unique_ptr<Stepper> make_irk(const Model& model, const StepSettings& settings, int stages,
                                  bool sav);
std::unique_ptr<Stepper> make_mcn(const Model& model, const StepSettings& settings);
std::unique_ptr<Stepper> make_sav_lf(const Model& model, const StepSettings& settings);
std::unique_ptr<Stepper> make_strang(const Model& model, const StepSettings& settings);
std::unique_ptr<Stepper> make_metdrk4(const Model& model, const StepSettings& settings);

}  // namespace gkdv
