#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formula/number_list.hpp"

namespace gkdv {

/// The random numbers of one name in one member. Each depends on these and its index alone. They
/// come from Philox 4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), and must never change.
class RandomNumbers {
 public:
  RandomNumbers(double seed, double member, std::string_view name);
  /// Two numbers in (0, 1).
  std::array<double, 2> operator[](std::int64_t index) const;

 private:
  std::uint64_t seed_;
  std::uint32_t member_;
  std::uint64_t name_ = 14695981039346656037U;
};

/// A parameter that is drawn for each member: `uniform(a, b)`, `normal(mean, sd, n)`, or a formula
/// around one of them. `vector(a, b, c)` is the same with given elements.
class Draw {
 public:
  static bool is_in(std::string_view text);
  static bool is_random(std::string_view text);
  static bool is_vector(std::string_view text);

  /// Throws InputError.
  Draw(std::string_view value, const Scope& scope);
  /// A single number is a vector of one. Throws InputError.
  std::vector<double> values(const RandomNumbers& random, const Lookup& lookup) const;
  /// How many there are. Throws InputError.
  std::size_t size(const Lookup& lookup) const;
  /// The number that stands for them in a row, and tells one problem from another.
  double summary(std::span<const double> values) const;
  /// The names that it uses.
  std::vector<std::string> names() const;

 private:
  std::vector<double> drawn(const RandomNumbers& random, const Lookup& lookup) const;

  std::string law_;
  std::optional<NumberList> given_;
  std::vector<Formula> arguments_;
  std::optional<Formula> around_;
};

}  // namespace gkdv
