#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formula/number_list.hpp"
#include "study/study.hpp"

namespace gkdv {

/// The value of stability.floquet: `all`, or a list that may use parameters.
class FloquetList {
 public:
  /// Throws InputError.
  FloquetList(Study& study, const Case& its_case, const Entry& entry);

  std::vector<std::string> names() const {
    return list_ ? list_->names() : std::vector<std::string>();
  }
  /// Gives a complete row its exponents. Throws InputError.
  void fill(Row& row) const;

 private:
  std::string text_for(const Row& row) const;

  Study& study_;
  std::string place_;
  std::optional<NumberList> list_;  ///< nothing for all
};

/// Those of a row that has eigenvalues. Empty for all.
std::vector<double> exponents_of(const Study& study, const Row& row);

}  // namespace gkdv
