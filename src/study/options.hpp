#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#include "study/role.hpp"

namespace gkdv {

/// The keys of a study file. Lists are swept in this order, the last fastest.
enum class Key {
  p,
  nonlinearity,
  dispersion,
  flux,
  potential,
  kind,
  alpha,
  beta,
  gamma1,
  gamma2,
  x1,
  x2,
  c,
  x0,
  u0,
  exact,
  path,
  source_run,
  source_snapshot,
  endpoint,
  half_length,
  xmin,
  xmax,
  end_time,
  scheme,
  c0,
  tolerance,
  max_iterations,
  project,
  dealias,
  n,
  dt,
  reference_scheme,
  reference_dt,
  reference_n,
  samples,
  snapshots,
  file,
  checkpoint_seconds,
  ranks_per_run,
};

inline constexpr std::size_t kKeyCount = static_cast<std::size_t>(Key::ranks_per_run) + 1;

constexpr std::size_t index(Key key) { return static_cast<std::size_t>(key); }

enum class Type { real, positive, integer, boolean, choice, formula, path };

/// The runs that use a key. For the others its cell is empty.
enum class Use {
  always,
  power_flux,
  breather,
  two_soliton,
  soliton,
  formula,
  file,
  sav,
  iteration,
  whole_study
};

/// A key, declared once: parsing, checks, help and its column in the results all come from here.
struct Option {
  Key key;
  std::string_view path;    ///< section.name
  std::string_view column;  ///< in /runs
  Type type;
  Role role;
  Use use;
  std::string_view fallback;  ///< its default, if it has one
  std::string_view help;
  double least = -std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::max();

  bool is_text() const {
    return type == Type::choice || type == Type::formula || type == Type::path;
  }
};

const std::array<Option, kKeyCount>& options();

inline const Option& option(Key key) { return options()[index(key)]; }

/// Ignores case. Null for an unknown key.
const Option* find_option(std::string_view path);

/// Throws InputError, with the nearest key, if there is one.
[[noreturn]] void refuse_key(std::string_view path);

/// Throws InputError if the option cannot take this number.
void check_range(const Option& option, double value);

/// The one spelling of a choice, such as `sav-irk4` for `SAV_IRK4`. Throws InputError.
std::string parse_choice(const Option& option, std::string_view text);

bool parse_boolean(std::string_view text);

}  // namespace gkdv
