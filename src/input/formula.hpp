#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {

/// Gives the value of a name in a formula.
using Lookup = std::function<double(const std::string&)>;

/// A formula as the user wrote it, evaluated by muParser. Copies share one parser, so it is cheap
/// to copy and not safe across threads.
class Formula {
 public:
  /// `known` lists the names, in lower case, that it may use. Throws InputError.
  Formula(std::string_view text, std::span<const std::string> known);

  /// The names that it uses.
  const std::vector<std::string>& names() const;
  /// Its text in one spelling: lower case, without spaces, with every product written out.
  const std::string& text() const;

  double evaluate(const Lookup& lookup) const;

  /// A function of two of its names, with the others fixed.
  std::function<double(double, double)> bind(const std::string& first, const std::string& second,
                                             const Lookup& lookup) const;

  /// The coefficients by rising power, if it is written as a polynomial in `variable`.
  std::optional<std::vector<double>> polynomial(const std::string& variable,
                                                const Lookup& lookup) const;

 private:
  struct Compiled;
  std::shared_ptr<Compiled> compiled_;
};

/// Whether formulas use this name for a function or for pi.
bool is_built_in_name(const std::string& name);

}  // namespace gkdv
