#pragma once

#include <string_view>
#include <vector>

#include "study/study.hpp"

namespace gkdv {

/// A kind of initial data.
struct InitialKind {
  std::string_view name;
  std::vector<Key> keys;  ///< those of [initial] that it uses
  /// It needs one of these, and a study that has one need not name the kind.
  std::vector<Key> data_keys;
  bool is_exact = false;  ///< it solves the equation, unless that is open
  bool needs_kdv_dispersion = false;
  bool has_orbit = false;
  bool is_travelling_wave = false;
  bool brings_domain = false;
  int power = 2;  ///< the default of equation.p
  /// Throws InputError if the equation has no such data.
  InitialData (*make)(const Study&, const Row&, const Equation&) = nullptr;
};

/// Where a study has the data keys of several, the later one counts.
const std::vector<InitialKind>& initial_kinds();

/// One without keys, if the row has no kind yet.
const InitialKind& kind_of(const Study& study, const Row& row);

}  // namespace gkdv
