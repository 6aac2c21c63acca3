#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/formula.hpp"

namespace gkdv {

/// What decides how the commas of a list are read.
struct ListStyle {
  bool paths = false;
  bool whole_numbers = false;
  bool decimal_commas = true;  ///< whether `2,5` could be one number where it was typed
};

/// The items of a value, without their quotes. Throws InputError for a comma that may be a decimal
/// one.
std::vector<std::string> split_list(std::string_view value, const ListStyle& style);

/// A list of expressions and ranges. Ranges are never written out, so a huge one costs nothing.
class NumberList {
 public:
  /// `known` lists the names that its expressions may use.
  NumberList(std::span<const std::string> items, std::span<const std::string> known);

  std::size_t size() const { return size_; }
  double at(std::size_t position, const Lookup& lookup) const;
  /// The names that it uses.
  std::vector<std::string> names() const;

 private:
  enum class Shape { single, linspace, geomspace, halve };
  struct Part {
    Shape shape;
    std::vector<Formula> ends;
    std::size_t first;
    std::size_t count;
  };

  Part parse(const std::string& item, std::span<const std::string> known) const;

  std::vector<Part> parts_;
  std::size_t size_ = 0;
};

}  // namespace gkdv
